"""Finding the inputs, and opening each in the way its format needs."""

import argparse
import contextlib
import gzip
import io
import itertools
import os
import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from Bio import SeqIO
from Bio.SeqRecord import SeqRecord

from .._core.records import choose_name
from .._core.signatures import (
    COMEAU_HEADER,
    GZIP_MAGIC,
    HEAD_SIZE,
    any_format,
    byte_order_mark,
    resemblance,
)
from .._core.source import DECOMPRESSION_ERRORS, is_special, read_up_to, size_by_seeking, stem_of
from .._core.text import checked_encoding, guess_encoding
from ..registry import FORMATS, can_read, is_binary
from .arguments import reader_options
from .paths import format_by_extension, is_recognisable
from .terminal import Reporter, UsageError

PIPE = "-"
Count = Callable[[int], object]


class Input(NamedTuple):
    """`subfolder` is its place within a folder that was given, or None if it was given itself."""

    path: str
    subfolder: str | None = None


def find(options: argparse.Namespace, reporter: Reporter, output: str | None = None) -> list[Input]:
    if options.source_format and not can_read(options.source_format):
        raise UsageError(f"SeqIO cannot read the format {options.source_format!r}")
    found = []
    takes_all = bool(options.source_format) and not is_recognisable(options.source_format)
    for path in options.inputs:
        if path == PIPE or not os.path.isdir(path):
            found.append(Input(path))
            continue
        before = len(found)
        with reporter.about(path):
            found += _walk(path, reporter, output, takes_all)
            if len(found) == before:
                raise ValueError("the folder holds no sequence files")
    return found


def _walk(top: str, reporter: Reporter, output: str | None, takes_all: bool) -> Iterator[Input]:
    def unreadable(error: OSError) -> None:
        with reporter.about(error.filename):
            raise error

    def why_not(path: str) -> str:
        if output and is_same_file(path, output):
            return "is the output"
        if os.path.isdir(path):
            return "is a link to a folder" if os.path.islink(path) else ""
        is_wanted = not is_special(path) and (takes_all or _is_sequence_file(path))
        return "" if is_wanted else "is not a sequence file"

    def wanted(folder: str, names: list[str]) -> Iterator[str]:
        for name in sorted(name for name in names if not name.startswith(".")):
            if reason := why_not(os.path.join(folder, name)):
                reporter.say("warning", f"skipped {os.path.join(folder, name)}, which {reason}")
            else:
                yield name

    for folder, subfolders, names in os.walk(top, onerror=unreadable):
        subfolders[:] = wanted(folder, subfolders)
        for name in wanted(folder, names):
            yield Input(os.path.join(folder, name), os.path.relpath(folder, top))


def is_same_file(path: str, other: str) -> bool:
    return os.path.exists(path) and os.path.exists(other) and os.path.samefile(path, other)


def _is_sequence_file(path: str) -> bool:
    if format_by_extension(path):
        return True
    try:
        with _unzipped(path, None) as (_, head, size):
            return any_format(head, size) is not None
    except (OSError, *DECOMPRESSION_ERRORS):
        return True  # so that it is reported as an error


def total_size(inputs: list[Input]) -> int | None:
    if all(os.path.isfile(each.path) for each in inputs):
        return sum(os.path.getsize(each.path) for each in inputs)
    return None


class _Relay(io.RawIOBase):
    """Passes a stream on, after bytes that were already taken from it, and counts what passes."""

    def __init__(
        self, stream: Any, name: str, head: bytes = b"", count: Count | None = None
    ) -> None:
        self.name = name
        self._stream, self._head, self._count = stream, head, count
        self._can_seek = not head and size_by_seeking(stream) is not None

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._can_seek

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if not self._can_seek:
            raise io.UnsupportedOperation("seek")
        return int(self._stream.seek(offset, whence))

    def readinto(self, buffer: Any) -> int:
        data = self._head[: len(buffer)] or self._stream.read(len(buffer))
        self._head = self._head[len(buffer) :]
        buffer[: len(data)] = data
        if self._count:
            self._count(len(data))
        return len(data)


@contextlib.contextmanager
def _unzipped(path: str, count: Count | None) -> Iterator[tuple[Any, bytes, int | None]]:
    """Give a stream at its start, its first bytes, and its size if that is known."""
    name = "<stdin>" if path == PIPE else path
    with contextlib.nullcontext(sys.stdin.buffer) if path == PIPE else open(path, "rb") as file:
        stream = io.BufferedReader(_Relay(file, name, count=count)) if count else file
        stream, head, size = _with_head(stream, name)
        if head.startswith(GZIP_MAGIC):
            stream, head, size = _with_head(gzip.GzipFile(fileobj=stream), name)
        yield stream, head, size


def _with_head(stream: Any, name: str) -> tuple[Any, bytes, int | None]:
    size = size_by_seeking(stream)
    head = read_up_to(stream, HEAD_SIZE)
    if size is not None:
        stream.seek(-len(head), os.SEEK_CUR)
        return stream, head, size
    size = len(head) if len(head) < HEAD_SIZE else None
    return io.BufferedReader(_Relay(stream, name, head)), head, size


class Opened(NamedTuple):
    stream: Any
    format: str
    path: str
    options: argparse.Namespace
    is_blank: bool

    def needs_records(self) -> bool:
        """Whether a flag asks for something that conversion in bulk does not do."""
        own = FORMATS.get(self.format)
        return bool(
            self.options.name_from_file or (own and reader_options(self.options, own.iterator))
        )

    def records(self) -> Iterator[SeqRecord]:
        own = FORMATS.get(self.format)
        given = reader_options(self.options, own.iterator) if own else {}
        if own:
            records: Iterator[SeqRecord] = own.iterator(self.stream, **given)
        else:
            records = self._at_least_one(SeqIO.parse(self.stream, self.format))
        stem = stem_of(self.path) if self.path != PIPE else ""
        if stem and self.options.name_from_file and "name_from_file" not in given:
            return _renamed(records, stem)
        return records

    def _at_least_one(self, records: Iterator[SeqRecord]) -> Iterator[SeqRecord]:
        """Some of Biopython's parsers pass over any text that they do not know."""
        first = list(itertools.islice(records, 1))
        if not first and not self.is_blank:
            raise ValueError(f"found no records in the format {self.format}")
        return itertools.chain(first, records)


def _renamed(records: Iterator[SeqRecord], stem: str) -> Iterator[SeqRecord]:
    for number, record in enumerate(records, 1):
        record.id = record.name = choose_name(stem + f"_{number}" * (number > 1))
        yield record


@contextlib.contextmanager
def open_input(path: str, options: argparse.Namespace, count: Count | None) -> Iterator[Opened]:
    with _unzipped(path, count) as (stream, head, size):
        format = options.source_format or any_format(head, size)
        named_2bit = format_by_extension(path) == "twobit" and not options.source_format
        if named_2bit and COMEAU_HEADER.match(head):
            format = "2bit"  # even if it is cut short, and so looks like FASTA
        if format is None:
            format = None if resemblance(head, size) else format_by_extension(path)
            if format is None or (head.strip() and format not in FORMATS):
                problem = "cannot tell the format" if head else "the input is empty"
                raise ValueError(problem + (resemblance(head, size) or "; name one with --from"))
        if is_binary(format):
            yield Opened(stream, format, path, options, not head.strip())
            return
        # The head may end inside a character.
        guess = guess_encoding([head if size == len(head) else head.rpartition(b"\n")[0]])
        text = io.TextIOWrapper(
            stream, byte_order_mark(head) or checked_encoding(options.encoding) or guess
        )
        try:
            yield Opened(text, format, path, options, not head.strip())
        finally:
            if not text.closed:
                text.detach()
