"""The encodings that a ZTR chunk is wrapped in. Each one's output starts with the next's number."""

import functools
from collections.abc import Callable

import numpy as np

from .._core.cursor import Cursor
from .._core.limits import Budget

_LONGEST_CHAIN = 16  # real files have five at most
_ESCAPE = 0x80


def decode(data: bytes, budget: Budget, offset: int) -> bytes:
    """Unwrap a chunk's data, and give what follows the zero that marks it as raw."""
    origin = budget.origin
    for _ in range(_LONGEST_CHAIN + 1):
        cursor = Cursor(data, origin, offset)
        number = cursor.u8("an encoding")
        if number == 0:
            return cursor.rest()
        if number not in _DECODERS:
            raise origin.error(offset, f"expected a known ZTR encoding, found {number}")
        data = _DECODERS[number](cursor, budget)
    raise origin.refusal(offset, f"the chunk passes the limit of {_LONGEST_CHAIN} encodings")


def _stated_size(cursor: Cursor) -> int:
    return int.from_bytes(cursor.take(4, "the decoded size"), "little")


def _wrong_size(cursor: Cursor, stated: int, found: object) -> ValueError:
    return cursor.origin.error(cursor.offset, f"expected {stated} decoded bytes, found {found}")


def _run_lengths(cursor: Cursor, budget: Budget) -> bytes:
    size, guard, data = _stated_size(cursor), cursor.u8("the guard byte"), cursor.rest()
    budget.spend(size, cursor.offset)
    out, position = bytearray(), 0
    while (mark := data.find(guard, position)) >= 0 and len(out) <= size:
        run = data[mark + 1 : mark + 3]
        out += data[position:mark]
        if run.startswith(b"\0"):
            out.append(guard)
            position = mark + 2
        elif len(run) == 2:
            out += run[1:] * run[0]
            position = mark + 3
        else:
            raise _wrong_size(cursor, size, "a run that is cut short")
    out += data[position:]
    if len(out) != size:
        raise _wrong_size(cursor, size, len(out))
    return bytes(out)


def _zlib(cursor: Cursor, budget: Budget) -> bytes:
    size, offset = _stated_size(cursor), cursor.offset
    data = budget.expand_zlib(cursor.rest(), offset)
    if len(data) != size:
        raise _wrong_size(cursor, size, len(data))
    return data


def _deltas(width: int, cursor: Cursor, budget: Budget) -> bytes:
    rounds = cursor.u8("the number of rounds")
    cursor.take(2 if width == 4 else 0, "padding")
    if rounds > 3:
        raise cursor.origin.error(cursor.offset, f"expected at most 3 rounds, found {rounds}")
    if cursor.remaining % width:
        raise cursor.origin.error(
            cursor.offset, f"expected values of {width} bytes, found {cursor.remaining} bytes"
        )
    budget.spend(cursor.remaining, cursor.offset)
    values = np.frombuffer(cursor.rest(), f">u{width}")
    for _ in range(rounds):
        values = values.cumsum(dtype=f"u{width}")
    return values.astype(f">u{width}").tobytes()


def _widened(width: int, cursor: Cursor, budget: Budget) -> bytes:
    data = cursor.rest()
    budget.spend(len(data) * width, cursor.offset)
    wide = np.frombuffer(data, np.int8).astype(f">i{width}").tobytes()
    out, position = bytearray(), 0
    while (mark := data.find(_ESCAPE, position)) >= 0:
        out += wide[position * width : mark * width]
        position = mark + 1 + width
        if position > len(data):
            raise cursor.origin.error(cursor.offset, "expected a full value, found the end")
        out += data[mark + 1 : position]
    return bytes(out) + wide[position * width :]


def _predicted(cursor: Cursor, budget: Budget) -> bytes:
    table, last = cursor.take(256, "the prediction table"), cursor.u8("the first byte")
    budget.spend(cursor.remaining, cursor.offset)
    out = bytearray([last])
    out.extend(last := (table[last] - miss) & 0xFF for miss in cursor.rest())
    return bytes(out)


_DECODERS: dict[int, Callable[[Cursor, Budget], bytes]] = {
    1: _run_lengths,
    2: _zlib,
    64: functools.partial(_deltas, 1),
    65: functools.partial(_deltas, 2),
    66: functools.partial(_deltas, 4),
    70: functools.partial(_widened, 2),
    71: functools.partial(_widened, 4),
    72: _predicted,
}
