"""Storing the letters of a NAF file, in the narrowest sequence type that holds them all."""

import string
from collections.abc import Callable

import numpy as np

from .._core.limits import Limits
from .._core.packing import CHUNK, UNKNOWN, as_array, borders_of, is_lower
from .._core.text import first_non_residue, first_word
from .._core.threads import Worker
from .compression import SectionWriter, Settings
from .decoder import LetterReader
from .frames import SectionReader
from .layout import CODES, HAS_T, HAS_U, MASK_GOES_ON, Section
from .sections import MaskReader, encode_units

Locate = Callable[[int], tuple[str, int]]

_PROTEIN = (string.ascii_letters + "*-").encode()
_MARKS_REFUSED = {"DNA": UNKNOWN | HAS_U, "RNA": UNKNOWN | HAS_T}
_CODE = CODES["DNA"]  # it packs U too


class LetterWriter:
    """Packs nucleotides until a letter does not fit, then starts over with plain letters."""

    def __init__(self, forced: str | None, mask: bool, settings: Settings, worker: Worker) -> None:
        self.count = 0
        self.declared: set[str | None] = set()
        self._forced = forced
        self._keep_case = mask
        self._settings = settings
        self._worker = worker
        self._packing = forced in (None, *CODES)
        self._marks = 0
        self._all_protein = True
        self._unpaired = b""
        self._run = 0
        self._in_lower = False
        self.sequence = SectionWriter(settings, worker)
        self.mask = None
        if mask and self._packing:
            self.mask = SectionWriter(Settings(settings.level), worker)

    @property
    def kind(self) -> str:
        if self._forced:
            return self._forced
        if self._packing:
            only_rna = self.declared - {None} == {"RNA"} and not self._marks & HAS_T
            return "RNA" if self._marks & HAS_U or only_rna else "DNA"
        mixed_t_and_u = not self._marks & UNKNOWN and "protein" not in self.declared
        not_protein = mixed_t_and_u or self.declared & {"DNA", "RNA", "text"}
        return "protein" if self._all_protein and not not_protein else "text"

    def write(self, letters: bytes, locate: Locate) -> None:
        if self._packing and not self._forced and self.declared & {"protein", "text"}:
            self._stop_packing()
        if self._packing and not self._pack(letters, locate):
            self._stop_packing()
        if not self._packing:
            self._write_plain(letters, locate)
        self.count += len(letters)

    def finish(self) -> None:
        if self._packing:
            self.sequence.write(_CODE.pack(self._unpaired)[0])
        self.sequence.finish()
        if self.mask:
            if self.count:
                self.mask.write(bytes([self._run]))
            self.mask.finish()

    def close(self) -> None:
        self.sequence.close()
        if self.mask:
            self.mask.close()

    def _pack(self, letters: bytes, locate: Locate) -> bool:
        joined = self._unpaired + letters
        packed, marks = _CODE.pack(joined)
        marks |= self._marks
        refused = _MARKS_REFUSED.get(self._forced or "", 0)
        if marks & refused:
            index = int((_CODE.marks.take(as_array(letters)) & refused != 0).argmax())
            raise self._misfit(letters, index, locate)
        if marks & UNKNOWN or marks & (HAS_T | HAS_U) == HAS_T | HAS_U:
            return False
        self._marks = marks
        self._unpaired = joined[-1:] if len(joined) % 2 else b""
        self.sequence.write(packed[: len(joined) // 2])
        if self.mask and letters:
            self._write_mask(self.mask, letters)
        return True

    def _write_mask(self, mask: SectionWriter, letters: bytes) -> None:
        borders = borders_of(is_lower(letters), self._in_lower)
        runs = np.diff(borders, prepend=-self._run, append=len(letters))
        units = encode_units(runs, MASK_GOES_ON, "u1")
        # The last run may go on, so its last unit waits.
        mask.write(units[:-1])
        self._run = units[-1]
        self._in_lower ^= bool(len(borders) & 1)

    def _write_plain(self, letters: bytes, locate: Locate) -> None:
        bad = first_non_residue(letters)
        if bad is not None:
            raise self._misfit(letters, bad, locate)
        if self._all_protein and (others := letters.translate(None, _PROTEIN)):
            if self._forced == "protein":
                raise self._misfit(letters, letters.index(others[:1]), locate)
            self._all_protein = False
        if not self._marks & UNKNOWN:
            self._marks |= _CODE.pack(letters)[1]
        self.sequence.write(letters if self._keep_case else letters.upper())

    def _stop_packing(self) -> None:
        kind = "RNA" if self._marks & HAS_U else "DNA"
        self.finish()
        self._worker.wait()
        packed, mask = self.sequence, self.mask
        self._packing, self.mask = False, None
        self.sequence = SectionWriter(self._settings, self._worker)
        try:
            runs = None
            if mask:
                units = SectionReader(mask.spool, _section(mask, mask.size), Limits())
                runs = MaskReader(units, self.count)
            reader = LetterReader(packed.spool, _section(packed, self.count), runs, kind, Limits())
            for at in range(0, self.count, CHUNK):
                self.sequence.write(reader.read(min(CHUNK, self.count - at)))
        finally:
            packed.close()
            if mask:
                mask.close()

    def _misfit(self, letters: bytes, index: int, locate: Locate) -> ValueError:
        header, position = locate(index)
        letter = letters[index : index + 1]
        reason = "which is not a sequence letter"
        if first_non_residue(letter) is None:
            reason = (
                f"which sequence_type={self._forced!r} does not hold; "
                'leave the option out, or use sequence_type="text"'
            )
        return ValueError(
            f"Record {first_word(header)!r} has {chr(letter[0])!r} "
            f"at position {position + 1}, {reason}"
        )


def _section(writer: SectionWriter, count: int) -> Section:
    return Section("spooled", count, writer.size, 0, writer.spool.size)
