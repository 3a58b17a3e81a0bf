"""The bytes of UCSC's 2bit format, and sequences read lazily from them."""

import struct
from array import array
from bisect import bisect_left, bisect_right
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from .._core.batches import unbroken
from .._core.buffers import Bytes
from .._core.lazy import LazyLetters
from .._core.packing import Code, Positions, fill_runs, lower_runs
from .._core.signatures import TWOBIT_LITTLE
from .._core.store import Store
from .._core.text import decode_guessing

HAS_N = 1
CODE = Code(b"TCAG", aliases={"N": "T"}, marks={"N": HAS_N})
HEADER = "4sIII"  # signature, version, sequence count, zero
HEADER_SIZE = 16
OFFSETS = ("I", "Q")  # by version
LONGEST_NAME = 255
LONGEST_SEQUENCE = 0xFFFFFFFF

# bisect reads an array sooner than it does NumPy's.
Borders: TypeAlias = "array[int]"
# Every list ends in this one border, which ends any search.
_NO_BORDERS: Borders = array("I", [LONGEST_SEQUENCE])
# N borders, mask borders, and for each page of letters the first mask block that may reach into it
_Blocks: TypeAlias = "tuple[Borders, Borders, Borders | None]"
_PAGE_BITS = 10
_SHORT_SLICE = 2048  # letters; up to here, slicing bytes beats setting up arrays


class Index(NamedTuple):
    """Kept as it is in the file, since a million names would take much more as strings."""

    byteorder: Literal["little", "big"]
    entries: bytes
    places: Positions  # of the entries
    offsets: Positions
    starts: Positions  # of the records in file order, then the file's end

    def name(self, ordinal: int) -> str:
        place = int(self.places[ordinal])
        name = self.entries[place + 1 : place + 1 + self.entries[place]]
        return unbroken(name.decode() if name.isascii() else decode_guessing(name))

    def bounds(self, ordinal: int) -> tuple[int, int]:
        """Where a record starts, and where it must have ended."""
        offset = int(self.offsets[ordinal])
        return offset, int(self.starts[self.starts.searchsorted(offset, "right")])


def read_index(store: Store) -> Index:
    origin = store.origin
    head = store.read(0, HEADER_SIZE)
    order = "<" if head.startswith(TWOBIT_LITTLE) else ">"
    _, version, count, reserved = struct.unpack(order + HEADER, head)
    if version >= len(OFFSETS):
        raise origin.error(4, f"Found unexpected file version {version}, expected 0 or 1")
    if reserved:
        raise origin.error(12, f"Found non-zero reserved field {reserved}")
    dtype = np.dtype(order + OFFSETS[version])
    if count * (1 + dtype.itemsize) > store.size:
        raise origin.error(8, f"expected {count} sequences, found only {store.size} bytes")
    entries, places = _read_entries(store, count, dtype.itemsize)
    end = HEADER_SIZE + len(entries)
    at_every_byte = np.ndarray(max(0, len(entries) - dtype.itemsize + 1), dtype, entries, 0, (1,))
    offsets = at_every_byte[places[1:] - dtype.itemsize]
    if count and not end <= int(offsets.min()) <= int(offsets.max()) < store.size:
        bad = int(offsets.min() if offsets.min() < end else offsets.max())
        raise origin.error(end, f"expected offsets from {end} to {store.size}, found {bad}")
    starts = np.append(np.sort(offsets.astype(np.int64)), store.size)
    index = Index("little" if order == "<" else "big", entries, places, offsets, starts)
    if count:
        if starts[0] > end and any(store.read_at_most(end, min(int(starts[0]) - end, 5))):
            raise origin.error(end, f"expected {count} sequences in the index, found more")
        Letters(store, order, int(starts[-2]), store.size)  # raises if the file is cut short
    elif store.size >= 2 * HEADER_SIZE and any(store.read(HEADER_SIZE, HEADER_SIZE)):
        raise origin.error(8, "expected the end of a file with no sequences, found more")
    return index


def _read_entries(store: Store, count: int, width: int) -> tuple[bytes, Positions]:
    """Give the index's bytes, and where each entry starts and the last one ends."""
    entries, places, place = bytearray(), array("q"), 0
    for left in range(count, 0, -1):
        if place >= len(entries):
            # The index has no stated size, so read only what is sure to be index.
            sure = place - len(entries) + min(left * (1 + width), 1 << 20)
            entries += store.read(HEADER_SIZE + len(entries), sure)
        places.append(place)
        place += entries[place] + 1 + width
    places.append(place)
    entries += store.read(HEADER_SIZE + len(entries), place - len(entries))
    return bytes(entries), np.frombuffer(places, np.int64)


class Letters(LazyLetters):
    """One record: base count, N blocks, mask blocks, a zero, and the packed bases."""

    __slots__ = ("_blocks", "_counts", "_limit", "_offset", "_order", "_packed_at")

    def __init__(self, store: Store, order: str, offset: int, limit: int) -> None:
        self._order, self._offset, self._limit = order, offset, limit
        length, n_count, mask_count, reserved = struct.unpack(order + "4I", store.read(offset, 16))
        super().__init__(store, length)
        if n_count:
            (mask_count,) = struct.unpack(order + "I", store.read(offset + 8 + 8 * n_count, 4))
        self._counts = (n_count, mask_count)
        self._packed_at = offset + 16 + 8 * (n_count + mask_count)
        end = self._packed_at + CODE.packed_size(length)
        if end > limit:
            raise store.origin.error(
                offset, f"expected {length} bases to end at {end}, found room only up to {limit}"
            )
        self._blocks: _Blocks | None = None
        if not n_count and not mask_count:
            self._check_reserved(reserved)
            self._blocks = (_NO_BORDERS, _NO_BORDERS, None)

    def _arguments(self) -> tuple[object, ...]:
        return self._store, self._order, self._offset, self._limit

    def _check_reserved(self, reserved: int) -> None:
        if reserved:
            raise self._store.origin.error(
                self._packed_at - 4, f"Found non-zero reserved field {reserved}"
            )

    def _load_blocks(self) -> _Blocks:
        n_count = self._counts[0]
        table = self._store.read(self._offset + 8, self._packed_at - self._offset - 8)
        words = np.frombuffer(table, self._order + "u4")
        self._check_reserved(int(words[-1]))
        mask, pages = self._borders(words[2 * n_count + 1 : -1]), None
        if mask is not _NO_BORDERS:
            page_starts = np.arange(0, self._length, 1 << _PAGE_BITS, dtype=np.uint32)
            found = np.frombuffer(mask, np.uint32).searchsorted(page_starts, "right")
            pages = array("I", (found & ~1).astype(np.uint32).tobytes())
        blocks = self._borders(words[: 2 * n_count]), mask, pages
        self._blocks = blocks
        return blocks

    def _borders(self, words: Positions) -> Borders:
        """Turn starts and sizes into the ascending list of where blocks begin and end."""
        if not len(words):
            return _NO_BORDERS
        starts, sizes = words.reshape(2, -1)
        borders = np.empty(len(words), np.uint32)
        borders[0::2], borders[1::2] = starts, starts + sizes  # an overflow breaks the order
        if not sizes.all():
            borders = borders[(sizes > 0).repeat(2)]
        if len(borders) and (borders[-1] > self._length or (borders[1:] < borders[:-1]).any()):
            raise self._store.origin.error(
                self._offset,
                f"expected N and mask blocks in order and within {self._length} bases, "
                "found others",
            )
        return array("I", borders.tobytes()) + _NO_BORDERS

    def __getitem__(self, key: Any) -> Any:
        """Short slices, which come by the million, take a path of their own."""
        if type(key) is not slice:
            return super().__getitem__(key)
        start, stop, step = key.indices(self._length)
        if step != 1 or not 0 < stop - start <= _SHORT_SLICE:
            return super().__getitem__(key)
        n_borders, borders, pages = self._blocks or self._load_blocks()
        first = start >> 2
        packed = self._store.read(self._packed_at + first, ((stop + 3) >> 2) - first)
        letters = CODE.unpack(packed)[start & 3 : stop - 4 * first]
        at = bisect_right(n_borders, start) & ~1
        while (low := n_borders[at]) < stop:
            low, high = max(low, start) - start, min(n_borders[at + 1], stop) - start
            letters = letters[:low] + b"N" * (high - low) + letters[high:]
            at += 2
        at = pages[start >> _PAGE_BITS] if pages else 0
        while (low := borders[at]) < stop:
            at += 2
            if (high := borders[at - 1]) <= start:
                continue
            if low <= start and high >= stop:
                letters = letters.lower()
                break
            low, high = low - start if low > start else 0, high - start
            letters = letters[:low] + letters[low:high].lower() + letters[high:]
        return self._case(letters) if self._case else letters

    def _fill(self, out: Bytes, start: int) -> None:
        n_borders, mask_borders, _ = self._blocks or self._load_blocks()
        stop = start + len(out)
        packed = self._store.read(self._packed_at + start // 4, CODE.packed_size(stop) - start // 4)
        CODE.unpack_into(out, packed, start & 3)
        fill_runs(out, *_within(n_borders, start, stop), b"N")
        lower_runs(out, *_within(mask_borders, start, stop))


def _within(borders: Borders, start: int, stop: int) -> tuple[Positions, bool]:
    first = bisect_right(borders, start)
    inner = np.asarray(borders[first : bisect_left(borders, stop, first)], np.int64)
    return inner - start, bool(first & 1)
