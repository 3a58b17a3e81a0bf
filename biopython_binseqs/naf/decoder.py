"""A NAF file from start to end, as batches."""

import collections
import functools
from collections.abc import Callable, Iterator

from .._core.batches import LONG_STEP, Batch, Item, LongRecord
from .._core.buffers import Bytes, build_bytes
from .._core.lazy import too_long
from .._core.limits import Limits
from .._core.packing import CHUNK, Positions, as_array, lower_runs
from .._core.store import Store
from .._core.text import first_non_residue
from .._core.threads import share
from . import layout, trailer
from .frames import SectionReader
from .layout import CODES, Section
from .sections import MaskReader, read_headers, read_lengths


def checked_text(data: bytes, store: Store, section: Section) -> bytes:
    """Pass on letters or qualities that are stored as they are, if they can be such."""
    bad = first_non_residue(data)
    if bad is not None:
        raise store.origin.error(
            section.offset,
            f"{section.name} section: expected visible ASCII, found byte {data[bad]:#04x}",
        )
    return data


class LetterReader:
    """Gives the letters of the sequence section in order, with their case."""

    def __init__(
        self,
        store: Store,
        section: Section,
        mask: MaskReader | None,
        kind: str,
        limits: Limits,
        jobs: trailer.Jobs | None = None,
    ) -> None:
        self._store = store
        self._section = section
        self._reader = SectionReader(store, section, limits, jobs)
        self._mask = mask
        self._code = CODES.get(kind)
        self._half_used = b""

    def read(self, length: int) -> bytes:
        def fill(out: Bytes) -> None:
            tasks = (self._task(out[at : at + CHUNK]) for at in range(0, length or 1, CHUNK))
            if length > 2 * CHUNK:
                share(tasks)
            else:
                for task in tasks:
                    task()

        try:
            return build_bytes(length, fill)
        except MemoryError:
            raise too_long(self._store, length) from None

    def _task(self, out: Bytes) -> Callable[[], None]:
        """Do the part that must be done in order, and return the rest."""
        skip = len(self._half_used)
        if self._code is None:
            data = self._reader.read(len(out))
        else:
            data = self._half_used + self._reader.read((len(out) - skip + 1) // 2)
            self._half_used = data[-1:] if (skip + len(out)) % 2 else b""
        runs = self._mask.take(len(out)) if self._mask else None
        return functools.partial(self._finish, out, data, skip, runs)

    def _finish(
        self, out: Bytes, data: bytes, skip: int, runs: tuple[Positions, bool] | None
    ) -> None:
        if self._code is None:
            out[:] = as_array(checked_text(data, self._store, self._section))
        else:
            self._code.unpack_into(out, data, skip)
        if runs:
            lower_runs(out, *runs)


class Decoder:
    """Opens a file, and holds a reader for each of its sections."""

    def __init__(self, store: Store, limits: Limits) -> None:
        self.store = store
        self.limits = limits
        self.layout = layout.read(store, limits)
        sections, kind = self.layout.sections, self.layout.header.kind
        jobs = trailer.read(store, self.layout)
        self.letters = None
        if "sequence" in sections:
            mask = None
            if "mask" in sections and kind in CODES:
                reader = SectionReader(store, sections["mask"], limits)
                mask = MaskReader(reader, sections["sequence"].count)
            self.letters = LetterReader(
                store, sections["sequence"], mask, kind, limits, jobs.get("sequence")
            )
        self._qualities = None
        if "quality" in sections:
            self._qualities = SectionReader(store, sections["quality"], limits, jobs.get("quality"))

    def qualities(self, length: int) -> bytes | None:
        if self._qualities is None:
            return None
        data = self._qualities.read(length)
        return checked_text(data, self.store, self.layout.sections["quality"])

    def groups(self) -> Iterator[tuple[list[str], Positions]]:
        """Give the headers and lengths of records that fit a chunk together, or of a long one."""
        # Wrong lengths would shift every sequence, so all are checked before the first is used.
        collections.deque(read_lengths(self.store, self.layout, self.limits), maxlen=0)
        more_headers = read_headers(self.store, self.layout, self.limits)
        headers: list[str] = []
        for lengths in read_lengths(self.store, self.layout, self.limits):
            ends = lengths.cumsum()
            at = 0
            while at < len(lengths):
                headers = headers or next(more_headers)
                fitting = int(ends.searchsorted(ends[at] - lengths[at] + CHUNK, "right")) - at
                count = min(max(fitting, 1), len(headers))
                yield headers[:count], lengths[at : at + count]
                del headers[:count]
                at += count
        collections.deque(more_headers, maxlen=0)

    def items(self) -> Iterator[Item]:
        for headers, lengths in self.groups():
            total = int(lengths.sum())
            if self.letters is None and total:
                raise self.store.origin.error(0, "expected a sequence section, found none")
            read = self.letters.read if self.letters else bytes
            if total <= CHUNK:
                yield Batch(headers, lengths, read(total), self.qualities(total))
                continue
            qualities = (self.qualities(size) or b"" for size in _chunk_sizes(total))
            yield LongRecord(
                headers[0], map(read, _chunk_sizes(total)), qualities if self._qualities else None
            )


def _chunk_sizes(total: int) -> Iterator[int]:
    return (min(LONG_STEP, total - at) for at in range(0, total, LONG_STEP))
