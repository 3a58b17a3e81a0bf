"""NAF files to records."""

import contextlib
import itertools
from collections.abc import Generator, Iterable, Iterator
from typing import Any

from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord, _RestrictedDict

from .._core.batches import Item
from .._core.errors import Origin
from .._core.lazy import too_long
from .._core.limits import MAX_HEADER_SIZE, MAX_RECORD_LENGTH, MAX_WINDOW_SIZE, Limits
from .._core.packing import Positions, as_array, split_bytes
from .._core.seqio import BaseIterator
from .._core.source import Source, filename_of
from .._core.store import streaming_store
from .._core.text import first_word
from .decoder import Decoder
from .layout import QUALITY_OFFSET

# Filling in the fields directly is several times faster than SeqRecord's constructor, and is
# done only while they are the fields that this module knows.
_FIELDS = {"_seq", "id", "name", "description", "dbxrefs", "features", "annotations"}
_KNOWN_FIELDS = vars(SeqRecord(None)).keys() == _FIELDS | {"_per_letter_annotations"}


class NafIterator(BaseIterator):
    """Read a NAF file of version 1 or 2.

    The attributes `title` (None if absent), `line_length` and `sequence_type` describe the
    file. The options are limits, in letters or bytes, past which a file is refused.
    """

    _format = "NAF"

    def __init__(
        self,
        source: Source,
        *,
        max_record_length: int = MAX_RECORD_LENGTH,
        max_header_size: int = MAX_HEADER_SIZE,
        max_window_size: int = MAX_WINDOW_SIZE,
    ) -> None:
        super().__init__(source)
        limits = Limits(
            max_record_length=max_record_length,
            max_header_size=max_header_size,
            max_window_size=max_window_size,
        )
        decoder = _open(source, limits)
        header = decoder.layout.header
        self.title = header.title
        self.line_length = header.line_length
        self.sequence_type = header.kind
        self._store = decoder.store
        self._groups = _groups(decoder)
        self._records = itertools.chain.from_iterable(self._groups)

    def __next__(self) -> SeqRecord:
        return next(self._records)

    def __exit__(self, *exception: object) -> None:
        self._groups.close()
        self._store.close()


def _open(source: Source, limits: Limits) -> Decoder:
    store = streaming_store(source, Origin("NAF", filename_of(source)))
    try:
        return Decoder(store, limits)
    except BaseException:
        store.close()
        raise


@contextlib.contextmanager
def open_items(source: Source) -> Iterator[Iterator[Item]]:
    decoder = _open(source, Limits())
    try:
        yield decoder.items()
    finally:
        decoder.store.close()


def _groups(decoder: Decoder) -> Generator[Iterator[SeqRecord], None, None]:
    try:
        for headers, lengths in decoder.groups():
            yield _group(decoder, headers, lengths)
    finally:
        decoder.store.close()


def _group(decoder: Decoder, headers: list[str], lengths: Positions) -> Iterator[SeqRecord]:
    total, limit = int(lengths.sum()), decoder.limits.max_record_length
    sections, kind = decoder.layout.sections, decoder.layout.header.kind
    if lengths.max() > limit and (stored := sections.get("sequence") or sections.get("quality")):
        what = f"a record of {lengths.max()} letters"
        raise decoder.store.origin.past_limit(stored.offset, what, "max_record_length", limit)
    letters = decoder.letters.read(total) if decoder.letters else None
    try:
        qualities = decoder.qualities(total)
        scores = None if qualities is None else split_bytes(phred_scores(qualities), lengths)
        if len(headers) == 1:
            return iter(
                [make_record(headers[0], Seq(letters, total), scores[0] if scores else None, kind)]
            )
    except MemoryError:
        raise too_long(decoder.store, total) from None
    each_score = itertools.repeat(None) if scores is None else scores
    if letters is None:
        sequences = (Seq(None, length) for length in lengths.tolist())
    elif _KNOWN_FIELDS:
        return _quick_records(headers, split_bytes(letters, lengths), each_score, kind)
    else:
        sequences = (Seq(piece) for piece in split_bytes(letters, lengths))
    return map(make_record, headers, sequences, each_score, itertools.repeat(kind))


def phred_scores(qualities: bytes) -> bytes:
    return (as_array(qualities) - QUALITY_OFFSET).tobytes()


def make_record(header: str, sequence: Seq, scores: Iterable[int] | None, kind: str) -> SeqRecord:
    name = first_word(header)
    record = SeqRecord(sequence, name, name, header, annotations={"molecule_type": kind})
    if scores is not None:
        record.letter_annotations["phred_quality"] = list(scores)
    return record


def _quick_records(
    headers: list[str], sequences: list[bytes], each_score: Iterable[bytes | None], kind: str
) -> Iterator[SeqRecord]:
    """What `make_record` gives, for millions of reads."""
    new: Any = object.__new__
    new_dict, set_item = dict.__new__, dict.__setitem__
    for header, letters, scores in zip(headers, sequences, each_score, strict=False):
        record = new(SeqRecord)
        record._seq = sequence = new(Seq)
        sequence._data = letters
        record.id = record.name = header.split(None, 1)[0] if header else ""
        record.description = header
        record.dbxrefs = []
        record.annotations = {"molecule_type": kind}
        if scores is None:
            record._per_letter_annotations = None
        else:
            record._per_letter_annotations = per_letter = new_dict(_RestrictedDict)
            per_letter._length = len(scores)
            set_item(per_letter, "phred_quality", [*scores])
        record.features = []
        yield record
