"""Records to NAF files."""

import contextlib
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from Bio.SeqRecord import SeqRecord

from .._core.batches import FASTA_WIDTH, Item, fasta_title, from_records
from .._core.errors import Losses
from .._core.records import reduce_molecule
from .._core.seqio import BaseWriter
from .._core.target import Target, writing
from .._core.threads import Worker
from .compression import Settings
from .encoder import Encoder
from .layout import KINDS, QUALITY_OFFSET
from .reader import NafIterator

_HIGHEST_FAST_LEVEL = 5
_DEFAULT_LONG_WINDOW = 27
_HIGHEST_QUALITY = 93
# Scores that Sanger's letters cannot spell become NUL.
_TO_SANGER = bytes(range(QUALITY_OFFSET, QUALITY_OFFSET + _HIGHEST_QUALITY + 1)).ljust(256, b"\0")


class NafWriter(BaseWriter):
    """Write a NAF file.

    `level` is zstd's, up to 22. `long_window` is the window's size as a power of two, from 10
    to 31, or True for 27. `line_length` tells `unnaf` how to wrap FASTA; 0 means not at all.
    `sequence_type` forces "DNA", "RNA", "protein" or "text". `mask=False` writes upper case.
    `random_access` lets `SeqIO.index` decode only what a slice needs; it is on by default up
    to level 5 without a long window, and takes the long window's place when both are given.
    """

    _format = "NAF"

    def __init__(
        self,
        target: Target,
        *,
        level: int = 1,
        long_window: int | None = None,
        title: str | None = None,
        line_length: int = FASTA_WIDTH,
        sequence_type: str | None = None,
        mask: bool = True,
        random_access: bool | None = None,
    ) -> None:
        super().__init__(target)
        window_log = _DEFAULT_LONG_WINDOW if long_window is True else long_window or None
        _check_range("level", level, -131072, 22)
        _check_range("line_length", line_length, 0, (1 << 62) - 1)
        if window_log is not None:
            _check_range("long_window", window_log, 10, 31)
        if title is not None and not title.isprintable():
            raise ValueError(f"Expected the title to be one line of text, found {title!r}")
        kinds = {kind.lower(): kind for kind in KINDS}
        if sequence_type is not None and sequence_type.lower() not in kinds:
            raise ValueError(
                f"Expected sequence_type to be one of {KINDS}, found {sequence_type!r}"
            )
        if random_access is None:
            random_access = level <= _HIGHEST_FAST_LEVEL and window_log is None
        self._settings = Settings(level, window_log, random_access)
        self._title = title
        self._line_length = line_length
        self._forced = kinds.get((sequence_type or "").lower())
        self._mask = mask
        self._declared: set[str | None] = set()
        self._losses = Losses()

    def _write(self, records: Iterable[SeqRecord]) -> int:
        if self._title is None and isinstance(records, NafIterator):
            self._title = records.title
        return self._write_items(from_records(self._noted(records), fasta_title, self._qualities))

    def _noted(self, records: Iterable[SeqRecord]) -> Iterator[SeqRecord]:
        last = None
        for record in records:
            stated = getattr(record, "annotations", {}).get("molecule_type")
            if stated != last:
                self._declared.add(reduce_molecule(stated))
                last = stated
            yield record

    def _write_items(self, items: Iterable[Item], molecule_type: str | None = None) -> int:
        self._declared.add(reduce_molecule(molecule_type))
        worker = Worker()
        encoder = Encoder(self._settings, self._forced, self._mask, worker)
        encoder.letters.declared = self._declared
        with contextlib.closing(encoder), worker:
            for item in items:
                encoder.add(item)
            blocks = encoder.finish(self._title, self._line_length)
            self._losses.warn("NAF")
            with writing(self.target) as write:
                for block in blocks:
                    write(block)
        return encoder.count

    def _qualities(self, record: SeqRecord) -> bytes | None:
        per_letter = record.letter_annotations
        scores: Any = per_letter.get("phred_quality")
        solexa = scores is None
        if solexa and (scores := per_letter.get("solexa_quality")) is None:
            return None
        if len(scores) != len(record):
            raise ValueError(
                f"Record {record.id!r} has {len(record)} letters but {len(scores)} qualities"
            )
        if not solexa and type(scores) is list:
            with contextlib.suppress(TypeError, ValueError):
                if b"\0" not in (letters := bytes(scores).translate(_TO_SANGER)):
                    return letters
        return self._odd_qualities(str(record.id), list(scores), solexa)

    def _odd_qualities(self, name: str, scores: list[Any], solexa: bool) -> bytes:
        values = np.array(scores, float)  # None becomes NaN
        if solexa:
            values = (10 * np.log10(10 ** (values / 10) + 1)).round()
        if not (values >= 0).all():
            raise ValueError(f"Record {name!r} has a quality that is missing or below 0")
        held = values.round().clip(max=_HIGHEST_QUALITY)
        if (held != values).any():
            self._losses.add("rounded qualities to whole numbers of at most 93", name)
        letters: bytes = held.astype(np.uint8).tobytes().translate(_TO_SANGER)
        return letters


def _check_range(option: str, value: object, lowest: int, highest: int) -> None:
    if not isinstance(value, int) or not lowest <= value <= highest:
        raise ValueError(f"Expected {option} from {lowest} to {highest}, found {value!r}")
