"""Targets: a path, replaced only when all went well, or any stream."""

import contextlib
import io
import os
import shutil
import stat
import tempfile
from collections.abc import Callable, Iterator
from typing import IO, Any, TypeAlias

from .source import PATH_TYPES, Path, Source, is_special, names_a_descriptor

Target: TypeAlias = Source
Write: TypeAlias = Callable[[bytes], object]


def takes(target: Any, nothing: str | bytes) -> bool:
    """Whether the target takes text, or bytes. A path takes both, as do some streams."""
    try:
        if not isinstance(target, PATH_TYPES):
            target.write(nothing)
    except TypeError:
        return False
    return True


def may_stall(target: Any) -> bool:
    """Whether a write may wait for a reader, as on a pipe."""
    if isinstance(target, PATH_TYPES):
        return is_special(target)
    return not getattr(getattr(target, "fileobj", target), "seekable", bool)()


@contextlib.contextmanager
def writing(target: Any, *, is_text: bool = False) -> Iterator[Write]:
    """Give a function that writes bytes. For a text stream they must be whole UTF-8."""
    if isinstance(target, PATH_TYPES):
        with replacing(target) as stream:
            yield stream.write
    elif is_text and takes(target, ""):
        yield lambda data: target.write(data.decode())
    elif isinstance(target, io.RawIOBase):
        yield lambda data: _write_fully(target, data)
    else:
        yield target.write


@contextlib.contextmanager
def replacing(target: Path) -> Iterator[IO[bytes]]:
    """Open a path so that a failure leaves what was there."""
    name = os.fsdecode(target)
    try:
        old = os.stat(name)
    except FileNotFoundError:
        old = None
    special = old is not None and not stat.S_ISREG(old.st_mode)
    if special or names_a_descriptor(name) or not os.path.basename(name):
        with open(name, "wb") as stream:
            yield stream
        return
    if old is not None:
        os.close(os.open(name, os.O_WRONLY))  # a rename alone would replace a read-only file
    path = os.path.realpath(name)
    temporary = os.path.join(os.path.dirname(path), f".binseqs-{os.urandom(8).hex()}.tmp")
    try:
        try:
            stream = open(temporary, "xb")  # noqa: SIM115 - closed below
        except OSError as error:
            if old is None or not isinstance(error, PermissionError):
                raise OSError(error.errno, error.strerror, name) from None
        else:
            with stream:
                if old is not None:
                    _inherit(temporary, old)
                yield stream
            os.replace(temporary, path)
            return
    except BaseException:
        with contextlib.suppress(OSError):
            os.unlink(temporary)
        raise
    # The file is writable but its folder is not.
    with tempfile.TemporaryFile() as finished:
        yield finished
        finished.seek(0)
        with open(path, "wb") as stream:
            shutil.copyfileobj(finished, stream)


def _inherit(path: str, old: os.stat_result) -> None:
    if hasattr(os, "chown"):
        for owner in (-1, old.st_uid):  # the group can be kept even where the owner cannot
            with contextlib.suppress(OSError):
                os.chown(path, owner, old.st_gid)
    with contextlib.suppress(OSError):  # some file systems have no modes
        os.chmod(path, stat.S_IMODE(old.st_mode))


def _write_fully(stream: io.RawIOBase, data: bytes) -> None:
    view = memoryview(data)
    while view:
        written = stream.write(view)
        if not written:
            raise BlockingIOError("the stream accepts no more bytes")
        view = view[written:]
