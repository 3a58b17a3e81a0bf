"""The contents of the sections that list things: headers, lengths and mask runs."""

from collections.abc import Iterator

import numpy as np

from .._core.batches import MOST_RECORDS, unbroken
from .._core.limits import Limits
from .._core.packing import CHUNK, Positions, as_array
from .._core.store import Store
from .._core.text import decode_guessing
from .frames import SectionReader
from .layout import LENGTH_GOES_ON, MASK_GOES_ON, Layout

_READ_SIZE = 1 << 16


class _Strings:
    """The NUL-terminated strings of the ids or the names section."""

    def __init__(self, store: Store, layout: Layout, name: str, limits: Limits) -> None:
        self._store = store
        self._section = layout.sections.get(name)
        self._reader = self._section and SectionReader(store, self._section, limits)
        self._limit = limits.max_header_size
        self._expected = layout.header.record_count
        self._found = 0
        self.waiting: list[str] = []
        self._partial = b""

    def fill(self) -> None:
        """Have at least one string waiting."""
        if self._reader is None:
            self.waiting = self.waiting or [""] * MOST_RECORDS
        while not self.waiting:
            self._read()

    def finish(self) -> None:
        if self._reader is not None and not self._found:
            self._read()

    def _read(self) -> None:
        assert self._reader is not None and self._section is not None
        pieces, size = [self._partial], len(self._partial)
        while True:
            pieces.append(self._reader.read(_READ_SIZE))
            end = pieces[-1].find(b"\0")
            size += len(pieces[-1]) if end < 0 else end
            if size > self._limit:
                raise self._store.origin.past_limit(
                    self._section.offset, "a header", "max_header_size", self._limit
                )
            if end >= 0 or not self._reader.left:
                break
        whole, mark, self._partial = b"".join(pieces).rpartition(b"\0")
        if mark:
            self.waiting = _decode(whole)
            self._found += len(self.waiting)
        more = bool(self._reader.left or self._partial)
        ended_early = self._found < self._expected and not self._reader.left
        if ended_early or self._found + more > self._expected:
            found = self._found if ended_early else "more"
            raise self._reader.frame.error(f"expected {self._expected} entries, found {found}")
        if len(whole) > self._limit and max(map(len, self.waiting)) > self._limit:
            raise self._store.origin.past_limit(
                self._section.offset, "a header", "max_header_size", self._limit
            )


def _decode(strings: bytes) -> list[str]:
    try:
        return unbroken(strings.decode()).split("\0")
    except UnicodeDecodeError:
        return [unbroken(decode_guessing(string)) for string in strings.split(b"\0")]


def read_headers(store: Store, layout: Layout, limits: Limits) -> Iterator[list[str]]:
    """Give the whole headers, some at a time."""
    ids, names = (_Strings(store, layout, name, limits) for name in ("ids", "names"))
    separator = layout.header.separator if "ids" in layout.sections else ""
    left = layout.header.record_count
    while left:
        ids.fill()
        names.fill()
        count = min(left, len(ids.waiting), len(names.waiting), MOST_RECORDS)
        headers = ids.waiting[:count]
        if any(names.waiting[:count]):
            pairs = zip(headers, names.waiting, strict=False)
            headers = [f"{first}{separator}{name}" if name else first for first, name in pairs]
        yield list(map(str.rstrip, headers))
        del ids.waiting[:count], names.waiting[:count]
        left -= count
    ids.finish()
    names.finish()


def read_lengths(store: Store, layout: Layout, limits: Limits) -> Iterator[Positions]:
    """Give the lengths, some at a time, and check them against the other sections."""
    count = layout.header.record_count
    letters = layout.sections.get("sequence") or layout.sections.get("quality")
    section = layout.sections.get("lengths")
    if section is None:
        for start in range(0, count, MOST_RECORDS):
            yield np.full(min(MOST_RECORDS, count - start), letters.count if letters else 0)
        return
    reader = SectionReader(store, section, limits)
    if section.size % 4:
        raise reader.frame.error(f"expected units of 4 bytes, found {section.size} bytes")
    found = total = ended = 0
    while data := reader.read(_READ_SIZE):
        units = np.frombuffer(data, "<u4")
        sums = units.cumsum(dtype=np.int64) + total
        ends = sums[units != LENGTH_GOES_ON]
        found, total = found + len(ends), int(sums[-1])
        if found > count or total >= 1 << 62:
            raise reader.frame.error(f"expected the lengths of {count} records, found more")
        if len(ends):
            yield np.diff(ends, prepend=ended)
            ended = int(ends[-1])
    if found != count or ended != total:
        raise reader.frame.error(f"expected the lengths of {count} records, found {found}")
    if letters and total != letters.count:
        raise reader.frame.error(f"expected lengths that add up to {letters.count}, found {total}")


def encode_units(lengths: Positions, goes_on: int, dtype: str) -> bytes:
    """Write each length as units of `goes_on` and one smaller unit."""
    if not len(lengths) or lengths.max() < goes_on:
        return lengths.astype(dtype).tobytes()
    ends = (lengths // goes_on + 1).cumsum()
    units = np.full(int(ends[-1]), goes_on, dtype)
    units[ends - 1] = lengths % goes_on
    return units.tobytes()


def mask_borders(units: bytes, start: int) -> tuple[Positions, int]:
    """Give the places where the case changes, and how far the units reach."""
    values = as_array(units)
    sums = values.cumsum(dtype=np.int64)
    sums += start
    return sums[values != MASK_GOES_ON], int(sums[-1]) if units else start


class MaskReader:
    """Goes through the mask in step with the letters."""

    def __init__(self, reader: SectionReader, total: int) -> None:
        self._reader = reader
        self._total = total
        self._borders: Positions = np.empty(0, np.int64)
        self._position = self._reach = 0
        self._inside = False

    def take(self, length: int) -> tuple[Positions, bool]:
        """Give the borders within the next letters, and whether the first is in lower case."""
        start, self._position = self._position, self._position + length
        last = self._position == self._total
        found = [self._borders]
        while self._reader.left and (self._reach < self._position or last):
            borders, self._reach = mask_borders(self._reader.read(_READ_SIZE >> 2), self._reach)
            found.append(borders)
            if self._reach > self._total or len(found) * (_READ_SIZE >> 2) > 4 * CHUNK:
                raise self._reader.frame.error(f"expected runs for {self._total} bases, found more")
        if self._reach < self._position:
            raise self._reader.frame.error(
                f"expected runs for {self._total} bases, found {self._reach}"
            )
        borders = np.concatenate(found) if len(found) > 1 else self._borders
        count = int(borders.searchsorted(self._position))
        inside, self._inside = self._inside, self._inside ^ bool(count & 1)
        self._borders = borders[count:]
        return borders[:count] - start, inside
