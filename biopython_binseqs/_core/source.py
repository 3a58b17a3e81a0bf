"""Sources: a path or any binary stream."""

import contextlib
import gzip
import io
import lzma
import os
import sys
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any, TypeAlias

from Bio import StreamModeError

from .errors import Origin
from .signatures import HEAD_SIZE, own_format

Path: TypeAlias = "str | bytes | os.PathLike[str] | os.PathLike[bytes]"
Source: TypeAlias = "Path | IO[Any] | io.IOBase"

PATH_TYPES = (str, bytes, os.PathLike)
DECOMPRESSION_ERRORS = (EOFError, gzip.BadGzipFile, lzma.LZMAError, zipfile.BadZipFile, zlib.error)

_SMALL_FILE = 1 << 22
_COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst")
_DESCRIPTOR_PATHS = ("/dev/std", "/dev/fd/", "/proc/")
# Their streams say that they can seek, but do it by decoding from the start or not in bytes.
_SLOW_SEEKERS = {"gzip", "bz2", "lzma", "zipfile", "tarfile", "zstandard", "compression", "Bio"}


def names_a_descriptor(path: str) -> bool:
    return os.path.abspath(path).startswith(_DESCRIPTOR_PATHS)


def is_special(path: Path) -> bool:
    """Whether something is there that is not an ordinary file, such as a pipe or a device."""
    return os.path.exists(path) and not os.path.isfile(path)


def filename_of(source: object) -> str | None:
    name = source if isinstance(source, PATH_TYPES) else getattr(source, "name", None)
    return (os.fsdecode(name) or None) if isinstance(name, PATH_TYPES) else None


def stem_of(filename: str | None) -> str:
    """The file's name without folder and extension, or nothing where it has no real name."""
    if filename is None or filename in ("<stdin>", "<fdopen>") or names_a_descriptor(filename):
        return ""
    stem, suffix = os.path.splitext(os.path.basename(filename))
    return os.path.splitext(stem)[0] if suffix.lower() in _COMPRESSED_SUFFIXES else stem


@contextlib.contextmanager
def opened(source: Any, format: str) -> Iterator[Any]:
    """Give a binary stream, and close it afterwards only if it was opened here."""
    if isinstance(source, PATH_TYPES):
        with open(source, "rb") as stream:
            yield stream
    elif isinstance(source.read(0), str):
        raise StreamModeError(f"{format} files must be opened in binary mode.")
    else:
        try:
            yield source
        except DECOMPRESSION_ERRORS as error:
            problem = f"expected a whole compressed stream, found damage ({error})"
            raise Origin(format, filename_of(source)).error(0, problem) from None


def read_if_small(source: Source) -> bytes | None:
    """Read an ordinary small file with the fewest calls; give None for any other source."""
    if isinstance(source, PATH_TYPES) and 0 < os.stat(source).st_size < _SMALL_FILE:
        with io.FileIO(source) as file:
            return file.readall()
    return None


def read_up_to(stream: IO[bytes], size: int = sys.maxsize) -> bytes:
    """Read until `size` or the end, since pipes and raw streams may return less than asked."""
    pieces = []
    while size > 0:
        piece = stream.read(min(size, 1 << 20))
        if piece is None:
            raise BlockingIOError("a non-blocking stream cannot be read as a sequence file")
        if not piece:
            break
        pieces.append(piece)
        size -= len(piece)
    return b"".join(pieces)


def size_by_seeking(stream: Any) -> int | None:
    """Count the bytes left in a stream, if it can seek cheaply."""
    layers = (stream, getattr(stream, "raw", None))
    packages = {cls.__module__.split(".")[0] for layer in layers for cls in type(layer).__mro__}
    if packages & _SLOW_SEEKERS:
        return None
    try:
        start = stream.tell()
        stream.seek(0, os.SEEK_END)
        end = stream.tell()
        stream.seek(start)
    except (AttributeError, OSError, ValueError):
        return None
    return max(0, int(end - start))


def peek_head(stream: Any) -> tuple[bytes, int | None]:
    """Give a stream's first bytes, and its size if known, without moving it where possible."""
    size = size_by_seeking(stream)
    under = getattr(stream, "fileobj", None) or stream  # gzip claims to seek even over a pipe
    can_rewind = size is not None or getattr(under, "seekable", bool)()
    if not can_rewind and hasattr(stream, "peek"):
        return stream.peek(HEAD_SIZE), None
    start = stream.tell() if can_rewind else None
    head = read_up_to(stream, HEAD_SIZE)
    if start is not None:
        stream.seek(start)
    return head, len(head) if len(head) < HEAD_SIZE else size


def detect_format(source: Source) -> str | None:
    """Name the format of a path or binary stream by its content, or None if it is none of ours.

    A stream is left where it was, unless it can neither seek nor peek.
    """
    with opened(source, "Sequence") as stream:
        return own_format(*peek_head(stream))
