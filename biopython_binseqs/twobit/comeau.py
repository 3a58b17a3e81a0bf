"""Comeau's 2bit format: a header line, P, the bases, and as many bytes again for case and N."""

import itertools
from collections.abc import Iterable

import numpy as np

from .._core.batches import Batch, Item, LongRecord, encode_headers
from .._core.buffers import Bytes
from .._core.errors import Losses, Origin
from .._core.lazy import LazyLetters
from .._core.packing import Code, as_array
from .._core.signatures import COMEAU_HEADER, HEAD_SIZE
from .._core.store import Spool, Store
from .._core.target import Target, writing
from .._core.text import decode_guessing
from .alphabet import Alphabet

_BASES = Code(b"GATC", aliases={"N": "G"})
_MASK = Code(b"0123")  # upper case, lower case, unknown, undefined
# An N keeps its case in the bits of the base: G for upper, A for lower.
_BASE_OF = bytes.maketrans(b"n", b"A")
_MASK_OF = bytes.maketrans(b"ACGTacgtNn", b"0000111122")
_LETTER_OF = np.zeros((4, 256), np.uint8)
_LETTER_OF[:3, list(b"GATC")] = as_array(b"GATC" + b"gatc" + b"NnNN").reshape(3, 4)

_ONLY_ONE = "Comeau's 2bit format holds one sequence; for any number, write \"twobit\", UCSC's"
_ORIGIN = Origin("2bit", None)


class Letters(LazyLetters):
    __slots__ = ("_bases_at",)

    def __init__(self, store: Store, length: int, bases_at: int) -> None:
        super().__init__(store, length)
        self._bases_at = bases_at

    def _arguments(self) -> tuple[object, ...]:
        return self._store, self._length, self._bases_at

    def _fill(self, out: Bytes, start: int) -> None:
        first = self._bases_at + start // 4
        size = _BASES.packed_size(start % 4 + len(out))
        mask_at = first + _BASES.packed_size(self._length)
        mask = np.empty_like(out)
        _BASES.unpack_into(out, self._store.read(first, size), start % 4)
        _MASK.unpack_into(mask, self._store.read(mask_at, size), start % 4)
        _LETTER_OF.ravel().take((mask & 3).astype(np.uint16) << 8 | out, out=out, mode="wrap")
        if not out.all():
            raise self._store.origin.error(
                mask_at + (start % 4 + int(out.argmin())) // 4,
                "expected a mask value from 0 to 2, found the undefined 3",
            )


def read(store: Store, head: bytes) -> tuple[str, Letters]:
    """Give the header and the letters of a file that starts with `head`."""
    header = COMEAU_HEADER.match(head)
    assert header is not None
    length = int(header["last"])
    return decode_guessing(header[1]).rstrip(), Letters(store, length, header.end())


def write(items: Iterable[Item], target: Target, ambiguous: str | None = None) -> int:
    losses = Losses()
    alphabet = Alphabet(ambiguous, losses)
    items = iter(items)
    record = next(items, None)
    if record is None:
        raise ValueError(f"Must have one sequence: {_ONLY_ONE}")
    several = isinstance(record, Batch) and len(record.headers) > 1
    if isinstance(record, Batch):
        record = LongRecord(record.headers[0], [] if several else [record.letters])
    with Spool(_ORIGIN) as bases, Spool(_ORIGIN) as mask:
        length, rest = 0, b""
        for letters in itertools.chain(record.letters, [None]):
            if letters is not None:
                rest += alphabet.clean(letters, record.header, length)
                length += len(letters)
            whole = len(rest) if letters is None else len(rest) & ~3
            bases.append(_BASES.pack(rest[:whole].translate(_BASE_OF))[0])
            mask.append(_MASK.pack(rest[:whole].translate(_MASK_OF))[0])
            rest = rest[whole:]
        if several or next(items, None) is not None:
            raise ValueError(f"More than one sequence found: {_ONLY_ONE}")
        head = b">%s:1-%d\nP" % (encode_headers([record.header], ""), length)
        if len(head) > HEAD_SIZE // 2:
            raise ValueError(f"Record {record.header[:40]!r} has a header of over 32 KiB")
        losses.warn("2bit")
        with writing(target) as write:
            for block in itertools.chain([head], bases.blocks(), mask.blocks()):
                write(block)
    return 1
