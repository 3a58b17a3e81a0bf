"""Writing one output, in any SeqIO format, so that a failure leaves no partial file."""

import argparse
import contextlib
import gzip
import io
import re
import sys
from collections.abc import Iterable, Iterator
from typing import Any

from Bio import SeqIO
from Bio.SeqRecord import SeqRecord

from .. import _bulk
from .._core.records import declared_molecule, guess_molecule
from .._core.seqio import OneRecordWriter
from .._core.target import replacing
from ..registry import FORMATS, can_write, is_binary
from .arguments import writer_options
from .inputs import PIPE, Opened
from .terminal import UsageError

_NEED_MOLECULE_TYPE = ("genbank", "gb", "embl", "imgt", "seqxml", "nexus")
_CONTROL_CODES = re.compile(rb"[\x00-\x08\x0b-\x1f\x7f]|\xc2[\x80-\x9f]")
_GZIP_LEVEL = 6  # the gzip command's; Python's 9 is several times slower


class Output:
    """A format, with the options for its writer."""

    def __init__(self, format: str, options: argparse.Namespace) -> None:
        if not can_write(format):
            raise UsageError(f"SeqIO cannot write the format {format!r}")
        self.format = format
        self._writer = FORMATS[format].writer if format in FORMATS else None
        self._options = writer_options(options, format, self._writer)
        self._molecule_type: str | None = options.molecule_type
        self._gzip: bool = options.gzip
        self.suffix = ".gz" if self._gzip else ""
        if self._writer:
            try:
                self._writer(io.BytesIO(), **self._options)
            except ValueError as error:
                raise UsageError(str(error)) from None

    @property
    def is_plasmid(self) -> bool:
        """Whether the format holds one record and writes it whole, rather than streaming."""
        return issubclass(self._writer or object, OneRecordWriter)

    @property
    def holds_one(self) -> bool:
        return self.is_plasmid or self.format == "2bit"

    @contextlib.contextmanager
    def opened(self, path: str) -> Iterator[Any]:
        with contextlib.ExitStack() as stack:
            stream: Any = (
                sys.stdout.buffer if path == PIPE else stack.enter_context(replacing(path))
            )
            zipped = self._gzip or path.lower().endswith(".gz")
            if stream.isatty():
                if zipped or (is_binary(self.format) and self.format != "snapgene-genbank"):
                    raise UsageError("will not write binary data to a terminal")
                stream = _Tamed(stream)
            if zipped:
                stream = stack.enter_context(gzip.GzipFile("", "wb", _GZIP_LEVEL, stream, mtime=0))
            yield stream

    def convert(self, source: Opened, stream: Any) -> None:
        if (source.format, self.format) in _bulk.PAIRS and not source.needs_records():
            _bulk.convert(
                source.stream,
                source.format,
                stream,
                self.format,
                self._options,
                self._molecule_type,
            )
        else:
            self.write(source.records(), stream)

    def write(self, records: Iterable[SeqRecord], stream: Any) -> None:
        retypes = self._molecule_type or self.format in _NEED_MOLECULE_TYPE
        typed = map(self.typed, records) if retypes else records
        if self._writer:
            self._writer(stream, **self._options).write_file(typed)
        elif is_binary(self.format):
            SeqIO.write(typed, stream, self.format)
        else:
            SeqIO.write(typed, _AsText(stream), self.format)  # type: ignore[arg-type]

    def typed(self, record: SeqRecord) -> SeqRecord:
        if self._molecule_type:
            record.annotations["molecule_type"] = self._molecule_type
        elif self.format in _NEED_MOLECULE_TYPE and declared_molecule(record) in (None, "text"):
            record.annotations["molecule_type"] = guess_molecule(bytes(record.seq or b""))
        return record


class _AsText:
    """Unlike TextIOWrapper, this neither holds text back nor closes the stream."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        self._stream.write(str.encode(text))
        return len(text)


class _Tamed:
    """Keeps the control codes in a file's text from the terminal."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def write(self, data: bytes) -> int:
        self._stream.write(_CONTROL_CODES.sub(b"?", data))
        return len(data)
