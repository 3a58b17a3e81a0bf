"""Writing UCSC's 2bit format."""

import itertools
import struct
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from .._core.batches import Batch, Item, LongRecord, encode_headers
from .._core.errors import Losses, Origin
from .._core.packing import Positions, borders_of, is_lower, is_n, split_bytes
from .._core.signatures import TWOBIT_LITTLE
from .._core.store import Spool
from .._core.target import Target, writing
from .._core.threads import Worker
from . import ucsc
from .alphabet import Alphabet

_ORIGIN = Origin("2bit", None)
_WORD = struct.Struct("<I")
_LARGEST_VERSION_0_OFFSET = 0xFFFFFFFF


def write(items: Iterable[Item], target: Target, ambiguous: str | None = None) -> int:
    """Write items whose headers are names. The index comes first, so records wait in a spool."""
    losses = Losses()
    with Spool(_ORIGIN) as spool:
        records = _Records(spool, Alphabet(ambiguous, losses))
        for item in items:
            if isinstance(item, Batch):
                records.add_batch(item)
            else:
                records.add_long(item)
        losses.warn("2bit")
        with writing(target) as write:
            for block in itertools.chain(_index(records.names, records.sizes), spool.blocks()):
                write(block)
    return len(records.sizes)


def _index(names: dict[bytes, None], sizes: list[int]) -> Iterator[bytes]:
    narrow_size = ucsc.HEADER_SIZE + sum(map(len, names)) + 5 * len(names)
    version = int(narrow_size + sum(sizes[:-1]) > _LARGEST_VERSION_0_OFFSET)
    yield struct.pack("<" + ucsc.HEADER, TWOBIT_LITTLE, version, len(names), 0)
    layout = struct.Struct("<" + ucsc.OFFSETS[version])
    offsets = itertools.accumulate(sizes, initial=narrow_size + 4 * version * len(names))
    entries = (
        bytes([len(name)]) + name + layout.pack(offset)
        for name, offset in zip(names, offsets, strict=False)
    )
    while block := b"".join(itertools.islice(entries, 4096)):
        yield block


class _Records:
    def __init__(self, spool: Spool, alphabet: Alphabet) -> None:
        self.names: dict[bytes, None] = {}
        self.sizes: list[int] = []
        self._spool = spool
        self._alphabet = alphabet

    def _add_name(self, name: str) -> None:
        encoded = encode_headers([name], "")
        if len(encoded) > ucsc.LONGEST_NAME:
            raise ValueError(
                f"Record {name!r} has a name of {len(encoded)} bytes, but 2bit holds at most 255"
            )
        if encoded in self.names:
            raise ValueError(f"Duplicate name {name!r}: each 2bit record needs its own")
        self.names[encoded] = None

    def add_batch(self, batch: Batch) -> None:
        for name in batch.headers:
            self._add_name(name)
        # One to four T after each record bring the next to a byte's start and end every block.
        padding = 4 - batch.lengths % 4
        sequences = split_bytes(self._alphabet.clean_batch(batch), batch.lengths)
        pads = [b"T" * size for size in padding.tolist()]
        letters = b"".join(itertools.chain.from_iterable(zip(sequences, pads, strict=True)))
        starts = (batch.lengths + padding).cumsum() - batch.lengths - padding
        packed = ucsc.CODE.pack(letters)[0]
        records = [
            _WORD.pack(length) + n + mask + bytes(4) + packed[at : at + (length + 3) // 4]
            for length, at, n, mask in zip(
                batch.lengths.tolist(),
                (starts // 4).tolist(),
                _block_tables(is_n(letters), starts),
                _block_tables(is_lower(letters), starts),
                strict=True,
            )
        ]
        self.sizes += map(len, records)
        self._spool.append(b"".join(records))

    def add_long(self, record: LongRecord) -> None:
        self._add_name(record.header)
        start = self._spool.size
        with _Blocks() as n, _Blocks() as mask, Spool(_ORIGIN) as packed, Worker() as worker:
            length, rest = 0, b""
            for letters in record.letters:
                letters = self._alphabet.clean(letters, record.header, length)
                if length + len(letters) > ucsc.LONGEST_SEQUENCE:
                    raise ValueError(
                        f"Record {record.header!r} is longer than the "
                        f'{ucsc.LONGEST_SEQUENCE} bases that 2bit holds; "naf" has no such limit'
                    )
                n.add(is_n(letters), length)
                mask.add(is_lower(letters), length)
                length += len(letters)
                letters = rest + letters
                whole = len(letters) & ~3
                rest = letters[whole:]
                worker.submit(_pack_onto, packed, letters[:whole])
            worker.submit(_pack_onto, packed, rest)
            worker.wait()
            tables = itertools.chain([_WORD.pack(length)], n.table(length), mask.table(length))
            for block in itertools.chain(tables, [bytes(4)], packed.blocks()):
                self._spool.append(block)
        self.sizes.append(self._spool.size - start)


def _pack_onto(spool: Spool, letters: bytes) -> None:
    spool.append(ucsc.CODE.pack(letters)[0])


def _words(values: Positions) -> bytes:
    return values.astype("<u4").tobytes()


def _block_tables(inside: NDArray[np.bool_], record_starts: Positions) -> list[bytes]:
    """For each record of a batch: the count, starts and sizes of its blocks."""
    borders = borders_of(inside, False)
    owners = record_starts.searchsorted(borders[0::2], "right") - 1
    counts = np.bincount(owners, minlength=len(record_starts))
    starts = split_bytes(_words(borders[0::2] - record_starts[owners]), 4 * counts)
    sizes = split_bytes(_words(borders[1::2] - borders[0::2]), 4 * counts)
    return [
        _WORD.pack(count) + start + size
        for count, start, size in zip(counts.tolist(), starts, sizes, strict=True)
    ]


class _Blocks:
    """The N or mask blocks of a long record, found chunk by chunk."""

    def __init__(self) -> None:
        self._starts, self._sizes = Spool(_ORIGIN), Spool(_ORIGIN)
        self._open_start: Positions = np.empty(0, np.int64)

    def add(self, inside: NDArray[np.bool_], offset: int) -> None:
        found = borders_of(inside, bool(len(self._open_start))) + offset
        borders = np.concatenate((self._open_start, found))
        closed = len(borders) & ~1
        self._open_start = borders[closed:]
        self._starts.append(_words(borders[0:closed:2]))
        self._sizes.append(_words(borders[1::2] - borders[0:closed:2]))

    def table(self, length: int) -> Iterator[bytes]:
        self.add(np.zeros(1, np.bool_), length)
        yield _WORD.pack(self._starts.size // 4)
        yield from self._starts.blocks()
        yield from self._sizes.blocks()

    def __enter__(self) -> "_Blocks":
        return self

    def __exit__(self, *exception: object) -> None:
        self._starts.close()
        self._sizes.close()
