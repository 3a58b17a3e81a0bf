"""Named sequences in bulk, without SeqRecords: what passes between genome formats."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from Bio.SeqRecord import SeqRecord

from .packing import CHUNK, Positions
from .records import given, sequence_of
from .text import first_word

MOST_RECORDS = 1 << 13
FASTA_WIDTH = 60
LONG_STEP = CHUNK // FASTA_WIDTH * FASTA_WIDTH  # chunks of whole lines need no joining


class Batch(NamedTuple):
    """Whole short records, with their letters and Sanger qualities run together."""

    headers: list[str]
    lengths: Positions
    letters: bytes
    qualities: bytes | None = None

    def locate(self, index: int) -> tuple[str, int]:
        """Give the header of the record that a letter is in, and its position there."""
        ends = self.lengths.cumsum()
        record = int(ends.searchsorted(index, "right"))
        return self.headers[record], index - int(ends[record] - self.lengths[record])


class LongRecord(NamedTuple):
    """One record in chunks. Use up the letters, then the qualities, before the next item."""

    header: str
    letters: Iterable[bytes]
    qualities: Iterable[bytes] | None = None


Item: TypeAlias = Batch | LongRecord
# header, letters, qualities
Short: TypeAlias = tuple[str, bytes, bytes | None]


def gather(records: Iterable[Short | Item]) -> Iterator[Item]:
    """Put short records together in batches, and pass everything else on in its place."""
    waiting: list[Short] = []
    size = 0
    for record in records:
        if isinstance(record, (Batch, LongRecord)):
            yield from _batch(waiting)
            yield record
            continue
        if waiting and (record[2] is None) != (waiting[0][2] is None):
            yield from _batch(waiting)
        size = len(record[0]) + len(record[1]) + (size if waiting else 0)
        waiting.append(record)
        if size >= CHUNK or len(waiting) >= MOST_RECORDS:
            yield from _batch(waiting)
    yield from _batch(waiting)


def _batch(waiting: list[Short]) -> Iterator[Batch]:
    if waiting:
        headers, letters, qualities = zip(*waiting, strict=True)
        waiting.clear()
        joined = None if qualities[0] is None else b"".join(qualities)
        yield Batch(list(headers), lengths_of(letters), b"".join(letters), joined)


def lengths_of(sequences: list[bytes] | tuple[bytes, ...]) -> Positions:
    return np.fromiter(map(len, sequences), np.int64, len(sequences))


def from_records(
    records: Iterable[SeqRecord],
    header: Callable[[SeqRecord], str],
    qualities: Callable[[SeqRecord], bytes | None] = lambda record: None,
) -> Iterator[Item]:
    def convert(record: SeqRecord) -> Short | LongRecord:
        sequence = sequence_of(record)
        scores = qualities(record)
        if len(sequence) <= CHUNK:
            return header(record), bytes(sequence), scores
        starts = range(0, len(sequence), CHUNK)
        return LongRecord(
            header(record),
            (bytes(sequence[at : at + CHUNK]) for at in starts),
            None if scores is None else (scores[at : at + CHUNK] for at in starts),
        )

    return gather(map(convert, records))


def fasta_title(record: SeqRecord) -> str:
    """The header that Biopython's FASTA writer would give, less its placeholders."""
    identifier = record.id or ""
    if identifier == "<unknown id>":
        identifier = given(record.name)
    description = record.description or ""
    if first_word(description) != identifier:
        description = "" if description == "<unknown description>" else description
        description = f"{identifier} {description}" if identifier else description
    return unbroken(description).rstrip()


def unbroken(text: str) -> str:
    """Keep a header on the one line that FASTA and FASTQ give it."""
    return text.replace("\r", " ").replace("\n", " ")


def encode_headers(headers: list[str], separator: str) -> bytes:
    try:
        return separator.join(headers).encode()
    except UnicodeEncodeError as error:
        bad = error.object[error.start]
        header = next(header for header in headers if bad in header)
        raise ValueError(f"Record {header!r} has a name that is not valid Unicode") from None
