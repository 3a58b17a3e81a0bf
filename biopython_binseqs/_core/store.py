"""Random access to the bytes of a file, for formats that are not read whole."""

import contextlib
import io
import os
import stat
import tempfile
import threading
import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import IO, Any

from .errors import FormatError, Origin
from .source import PATH_TYPES, Source, names_a_descriptor, opened, read_up_to, size_by_seeking

_BLOCK = 1 << 20
_BUSY_FROM = 500  # reads
_MOST_BUSY = 16
_READ_BINARY = os.O_RDONLY | getattr(os, "O_BINARY", 0)


class Store(ABC):
    """Bytes that any thread can read at any offset."""

    origin: Origin
    size: int

    @abstractmethod
    def _read(self, offset: int, size: int) -> bytes: ...

    def read(self, offset: int, size: int) -> bytes:
        if offset + size > self.size:
            raise self.cut_short(offset, size)
        data = self._read(offset, size)
        if len(data) != size:
            raise self.origin.error(offset, f"expected {size} bytes, found only {len(data)}")
        return data

    def read_at_most(self, offset: int, size: int) -> bytes:
        return self.read(offset, max(0, min(size, self.size - offset)))

    def blocks(self) -> Iterator[bytes]:
        return (self.read_at_most(offset, _BLOCK) for offset in range(0, self.size, _BLOCK))

    def cut_short(self, offset: int, size: int) -> FormatError:
        return self.origin.error(
            offset, f"expected {size} bytes, found that the file ends at {self.size}"
        )

    def close(self) -> None:  # noqa: B027 - only some stores hold a handle
        """Give up any handle now rather than when the store is dropped."""


class FileStore(Store):
    """Opens its file for each read.

    So a lazy sequence holds no handle, pickles as a path, shares no file position with other
    threads or processes, and notices when the file has been replaced. Opening costs more than a
    short slice does, so a few busy stores keep a descriptor until they are dropped.
    """

    def __init__(self, path: str, version: tuple[int, int, int], origin: Origin) -> None:
        self.origin = origin
        self.size = version[0]
        self.path = path
        self.version = version
        self._reads = 0
        self._kept: tuple[int, int] | None = None  # descriptor, and when the file last changed

    def __reduce__(self) -> tuple[Any, ...]:
        return FileStore, (self.path, self.version, self.origin)

    def read(self, offset: int, size: int) -> bytes:
        if kept := self._kept:
            descriptor, changed = kept
            data = os.pread(descriptor, size, offset)
            # Renaming or replacing a file moves its ctime too.
            if os.fstat(descriptor).st_ctime_ns == changed and len(data) == size:
                return data
            self._kept = None
        return super().read(offset, size)

    def _read(self, offset: int, size: int) -> bytes:
        try:
            descriptor = os.open(self.path, _READ_BINARY)
        except FileNotFoundError:
            raise self.origin.error(offset, "the file was removed after it was opened") from None
        try:
            os.lseek(descriptor, offset, os.SEEK_SET)
            data = os.read(descriptor, size)
            while len(data) < size and (more := os.read(descriptor, size - len(data))):
                data += more
            status = os.fstat(descriptor)
            if _version_of(status) != self.version:
                raise self.origin.error(
                    offset, "the file was changed or replaced after it was opened"
                )
            self._reads += 1
            if self._reads == _BUSY_FROM and len(_busy) < _MOST_BUSY and hasattr(os, "pread"):
                self._kept = kept = (os.dup(descriptor), status.st_ctime_ns)
                weakref.finalize(self, os.close, kept[0])
                _busy.add(self)
        finally:
            os.close(descriptor)
        return data


_busy: "weakref.WeakSet[FileStore]" = weakref.WeakSet()


def _version_of(status: os.stat_result) -> tuple[int, int, int]:
    return status.st_size, status.st_mtime_ns, status.st_ino


class StreamStore(Store):
    """Reads a seekable stream from where it stood. An owned stream closes with the store."""

    def __init__(self, stream: IO[bytes], size: int, origin: Origin, *, owned: bool) -> None:
        self.origin = origin
        self.size = size
        self._stream = stream
        self._start = stream.tell()
        self._lock = threading.Lock()
        self._finalizer = weakref.finalize(self, _discard, stream) if owned else None

    def _read(self, offset: int, size: int) -> bytes:
        with self._lock:
            if getattr(self._stream, "closed", False):
                raise ValueError("cannot retrieve sequence: file is closed")
            self._stream.seek(self._start + offset)
            return read_up_to(self._stream, size)

    def close(self) -> None:
        if self._finalizer:
            self._finalizer()


class Spool(StreamStore):
    """Scratch space that is appended to: in memory while small, then in a nameless file."""

    def __init__(self, origin: Origin) -> None:
        scratch = tempfile.SpooledTemporaryFile(_BLOCK)  # noqa: SIM115 - the store closes it
        super().__init__(scratch, 0, origin, owned=True)

    def append(self, data: bytes) -> None:
        with self._lock:
            self._stream.seek(self.size)
            self._stream.write(data)
            self.size += len(data)

    def __enter__(self) -> "Spool":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def lasting_store(source: Source, origin: Origin) -> Store:
    """Make a store that, where possible, still works after the source has been closed."""
    with opened(source, origin.format) as stream:
        return _file_behind(stream, origin) or _stream_store(stream, origin, stream is source)


def streaming_store(source: Source, origin: Origin) -> Store:
    """Make a store for one pass, which keeps a path open as any parser would."""
    if isinstance(source, PATH_TYPES) and os.path.isfile(source):
        stream = open(source, "rb")  # noqa: SIM115 - the store closes it
        return StreamStore(stream, os.fstat(stream.fileno()).st_size, origin, owned=True)
    with opened(source, origin.format) as stream:
        return _stream_store(stream, origin, stream is source)


def _file_behind(stream: Any, origin: Origin) -> FileStore | None:
    if type(stream) not in (io.BufferedReader, io.FileIO) or origin.filename is None:
        return None
    if type(getattr(stream, "raw", stream)) is not io.FileIO or names_a_descriptor(origin.filename):
        return None
    path = os.path.realpath(origin.filename)
    with contextlib.suppress(OSError):
        status = os.fstat(stream.fileno())
        whole_file = stat.S_ISREG(status.st_mode) and stream.tell() == 0
        if whole_file and os.path.samestat(status, os.stat(path)):
            return FileStore(path, _version_of(status), origin)
    return None


def _stream_store(stream: Any, origin: Origin, stays_open: bool) -> Store:
    size = size_by_seeking(stream) if stays_open else None
    if size is None:
        spool = Spool(origin)
        while block := read_up_to(stream, _BLOCK):
            spool.append(block)
        return spool
    if type(stream) is io.BytesIO:
        # The twin shares the bytes, and stays open when the caller closes theirs.
        twin = io.BytesIO(stream.getvalue())
        twin.seek(stream.tell())
        stream = twin
    return StreamStore(stream, size, origin, owned=False)


def _discard(stream: IO[bytes]) -> None:
    # Closing flushes, which fails once more on a full disk; the bytes are not wanted.
    with contextlib.suppress(OSError):
        stream.close()
