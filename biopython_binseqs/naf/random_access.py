"""Reading any stretch of a NAF file's letters or qualities."""

import collections
import threading
import weakref
from typing import Any

import numpy as np

from .._core.buffers import Bytes
from .._core.lazy import LazyLetters
from .._core.limits import Limits
from .._core.packing import CHUNK, Positions, as_array, lower_runs
from .._core.store import FileStore, Spool, Store
from . import layout, trailer
from .decoder import checked_text
from .frames import MAGIC, Frame, SectionReader
from .layout import CODES, MASK_GOES_ON, Section
from .sections import mask_borders

_JOBS_KEPT = 8
_MASK_PAGE = 1 << 10  # units


class _SeekableSection:
    """Decodes single jobs where the trailer lists them, and else the whole section, once."""

    def __init__(self, store: Store, section: Section, jobs: trailer.Jobs | None) -> None:
        self._store = store
        self._section = section
        self._jobs = jobs
        self._frame = Frame(store, section, Limits())
        self._recent: collections.OrderedDict[int, bytes] = collections.OrderedDict()
        self._spool: Spool | None = None
        self._lock = threading.Lock()

    def read(self, start: int, stop: int) -> bytes:
        self._store.read(0, 0)  # notices a replaced file even when nothing has to be decoded
        jobs, pieces = self._jobs, []
        if jobs:
            for number in range(start // jobs.size, -(-stop // jobs.size)):
                job, offset = self._job(jobs, number), number * jobs.size
                if job is None:
                    self._jobs = None  # the full pass tells whether the data or the table is bad
                    break
                pieces.append(memoryview(job)[max(0, start - offset) : stop - offset])
            else:
                return b"".join(pieces)
        with self._lock:
            if self._spool is None:
                spool = Spool(self._store.origin)
                for block in self._frame.decode_all():
                    spool.append(block)
                self._spool = spool
        return self._spool.read(start, stop - start)

    def _job(self, jobs: trailer.Jobs, number: int) -> bytes | None:
        with self._lock:
            if number in self._recent:
                self._recent.move_to_end(number)
                return self._recent[number]
        compressed = self._frame.checked_job(jobs, number)
        if compressed is None:
            return None
        header = self._frame.header()[0]
        blocks = compressed if number else compressed[len(header) - len(MAGIC) :]
        size = min(jobs.size, self._section.size - number * jobs.size)
        job = self._frame.decode_job(header, blocks, size)
        if job is not None:
            with self._lock:
                self._recent[number] = job
                if len(self._recent) > _JOBS_KEPT:
                    self._recent.popitem(last=False)
        return job


class _SeekableMask:
    """The mask's units in a spool, with the position and the case at which each page starts."""

    def __init__(self, store: Store, section: Section, total: int) -> None:
        reader = SectionReader(store, section, Limits())
        self._error = reader.frame.error
        self._units = Spool(store.origin)
        reach, changes = [np.zeros(1, np.int64)], [np.zeros(1, np.uint8)]
        if section.size > 2 * total + CHUNK:
            raise self._error(f"expected runs for {total} bases, found more")
        while data := reader.read(CHUNK):
            self._units.append(data)
            pages = as_array(data + bytes(-len(data) % _MASK_PAGE)).reshape(-1, _MASK_PAGE)
            reach.append(pages.sum(axis=1, dtype=np.uint32))
            changes.append(np.bitwise_xor.reduce((pages != MASK_GOES_ON).view(np.uint8), axis=1))
        self._starts = np.concatenate(reach).cumsum()
        self._starts_inside = np.bitwise_xor.accumulate(np.concatenate(changes))
        if self._starts[-1] != total:
            raise self._error(f"expected runs for {total} bases, found {self._starts[-1]}")

    def runs(self, start: int, stop: int) -> tuple[Positions, bool]:
        first = int(self._starts.searchsorted(start, "right")) - 1
        size = (int(self._starts.searchsorted(stop)) - first) * _MASK_PAGE
        if size > 8 * CHUNK:
            raise self._error(f"expected runs for {stop - start} bases, found more")
        units = self._units.read_at_most(first * _MASK_PAGE, size)
        borders = mask_borders(units, int(self._starts[first]))[0]
        low, high = borders.searchsorted(start, "right"), borders.searchsorted(stop)
        return borders[low:high] - start, bool((int(self._starts_inside[first]) + low) & 1)


class Archive:
    """What the lazy sequences of one file share."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.layout = layout.read(store, Limits())
        tables = trailer.read(store, self.layout)
        self._sections = {
            name: _SeekableSection(store, section, tables.get(name))
            for name, section in self.layout.sections.items()
        }
        self._mask: _SeekableMask | None = None
        self._lock = threading.Lock()

    def text(self, name: str, start: int, stop: int) -> bytes:
        data = self._sections[name].read(start, stop)
        return checked_text(data, self.store, self.layout.sections[name])

    def fill(self, out: Bytes, start: int) -> None:
        stop = start + len(out)
        code, sections = CODES.get(self.layout.header.kind), self.layout.sections
        if code is None:
            out[:] = as_array(self.text("sequence", start, stop))
            return
        code.unpack_into(
            out, self._sections["sequence"].read(start // 2, (stop + 1) // 2), start % 2
        )
        if "mask" in sections:
            with self._lock:
                if self._mask is None:
                    total = sections["sequence"].count
                    self._mask = _SeekableMask(self.store, sections["mask"], total)
            lower_runs(out, *self._mask.runs(start, stop))

    def __reduce__(self) -> tuple[Any, ...]:
        return _shared_archive, (self.store,)


_unpickled: "weakref.WeakValueDictionary[object, Archive]" = weakref.WeakValueDictionary()


def _shared_archive(store: FileStore) -> Archive:
    """Let the records that arrive in one process share what has been decoded."""
    key = (store.path, store.version)
    return _unpickled.get(key) or _unpickled.setdefault(key, Archive(store))


class Letters(LazyLetters):
    __slots__ = ("_archive", "_start")

    def __init__(self, archive: Archive, start: int, length: int) -> None:
        super().__init__(archive.store, length)
        self._archive = archive
        self._start = start

    def _arguments(self) -> tuple[object, ...]:
        return self._archive, self._start, self._length

    def _fill(self, out: Bytes, start: int) -> None:
        self._archive.fill(out, self._start + start)
