"""ZTR files to records."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from .._core.cursor import Cursor
from .._core.limits import MAX_TRACE_SIZE, Budget
from .._core.seqio import OneRecordIterator
from .._core.signatures import ZTR_MAGIC, wrong_format
from .._core.source import Source
from .._core.text import decode_guessing, one_line
from . import encodings

_CHANNELS = "ACGT"
_KNOWN_CHUNKS = (b"BASE", b"CNF1", b"CNF4", b"BPOS", b"SMP4", b"SAMP", b"TEXT")


class _Chunk(NamedTuple):
    kind: bytes
    metadata: bytes
    content: Cursor


class ZtrIterator(OneRecordIterator):
    """Read a Sanger trace.

    `max_trace_size` limits the bytes that decoding it may produce.
    `name_from_file` names the record after the file instead of the trace's NAME field.
    """

    _format = "ZTR"

    def __init__(
        self, source: Source, *, name_from_file: bool = False, max_trace_size: int = MAX_TRACE_SIZE
    ) -> None:
        super().__init__(source)
        self._naming = self._naming_by(name_from_file)
        self._limit = max_trace_size

    def _check_head(self, head: bytes, size: int | None) -> None:
        if not head.startswith(ZTR_MAGIC):
            raise wrong_format(self._origin, head, size, "expected the ZTR signature")

    def _parse(self, data: bytes) -> SeqRecord:
        record, text = read_trace(data, Budget(self._origin, "max_trace_size", self._limit))
        record.id = record.name = self._naming.choose(text.get("NAME", ""))
        return record


def read_trace(data: bytes, budget: Budget, offset: int = 0) -> tuple[SeqRecord, dict[str, str]]:
    """Give a record that has no name yet, and the trace's text fields."""
    origin = budget.origin
    letters = None
    text: dict[str, str] = {}
    channels: dict[str, list[int]] = {}
    qualities: list[int] = []
    peaks: list[int] = []
    for kind, metadata, content in _chunks(Cursor(data, origin, offset), budget):
        if kind == b"BASE":
            letters = _bases(content)
        elif kind in (b"CNF1", b"CNF4"):
            # CNF4 has the called bases' values first, then those of the three others.
            values, rows = content.rest(), 4 if kind == b"CNF4" else 1
            qualities = list(values[: -(-len(values) // rows)])
        elif kind == b"BPOS":
            peaks = _values(content, 3, ">u4")[0]
        elif kind == b"SMP4":
            channels = dict(zip(_CHANNELS, _values(content, 1, ">u2", 4), strict=True))
        elif kind == b"SAMP":
            base = metadata.removeprefix(b"TYPE\0")[:1].decode("latin-1")
            channels[base] = _values(content, 1, ">u2")[0]
        else:
            fields = [one_line(decode_guessing(field)) for field in content.rest().split(b"\0")]
            text.update(pair for pair in zip(fields[::2], fields[1::2], strict=False) if pair[0])
    if letters is None:
        raise origin.error(offset + len(data), "expected a BASE chunk, found none")
    if qualities and len(qualities) != len(letters):
        origin.warn(offset, f"skipped {len(qualities)} qualities for {len(letters)} bases")
        qualities = []
    if peaks and len(peaks) != len(letters):
        origin.warn(
            offset, f"skipped a chromatogram of {len(peaks)} peaks for {len(letters)} bases"
        )
        channels = {}
    annotations: dict[str, Any] = {"molecule_type": "DNA"}
    if any(channels.values()):
        annotations["trace"] = {"peaks": peaks, "channels": channels, "text": text}
    record = SeqRecord(Seq(letters), description="", annotations=annotations)
    if qualities:
        record.letter_annotations["phred_quality"] = qualities
    return record, text


def _chunks(cursor: Cursor, budget: Budget) -> Iterator[_Chunk]:
    start = cursor.offset
    head = cursor.take(len(ZTR_MAGIC) + 2, "the ZTR header")
    if head[:-1] != ZTR_MAGIC + b"\1":
        raise cursor.origin.error(start, f"expected the header of ZTR version 1, found {head!r}")
    while cursor.remaining:
        kind, metadata = cursor.take(4, "a chunk's type"), cursor.long_string("a chunk's metadata")
        offset, data = cursor.offset, cursor.long_string("a chunk's data")
        if kind in _KNOWN_CHUNKS:
            content = encodings.decode(data, budget, offset)
            yield _Chunk(kind, metadata, Cursor(content, cursor.origin, offset))


def _bases(content: Cursor) -> bytes:
    # Some programs that save SnapGene files again put a pad byte first.
    offset, unpadded = content.offset, content.rest().removeprefix(b"\0")
    return Cursor(unpadded, content.origin, offset).residues(len(unpadded))


def _values(content: Cursor, padding: int, dtype: str, rows: int = 1) -> list[list[int]]:
    content.take(padding, "padding")
    unit = np.dtype(dtype).itemsize * rows
    if content.remaining % unit:
        raise content.origin.error(
            content.offset, f"expected a multiple of {unit} bytes, found {content.remaining}"
        )
    table = np.frombuffer(content.rest(), dtype)
    values: list[list[int]] = table.reshape(rows, len(table) // rows).tolist()
    return values
