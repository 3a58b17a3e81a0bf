"""The letters that both 2bit formats hold."""

import numpy as np

from .._core.batches import Batch
from .._core.errors import Losses
from .._core.packing import as_array, split_bytes
from .._core.text import first_word

_HELD = b"ACGTNacgtn"
_TO_N = bytes(
    byte if byte in _HELD else ord("n" if bytes([byte]).islower() else "N") for byte in range(256)
)


def checked_option(ambiguous: str | None) -> str | None:
    if ambiguous not in (None, "N"):
        raise ValueError(f'Expected ambiguous="N" or None, found {ambiguous!r}')
    return ambiguous


class Alphabet:
    """Refuses other letters than ACGTN, or with `ambiguous="N"` replaces them and says so."""

    def __init__(self, ambiguous: str | None, losses: Losses) -> None:
        self._replace = ambiguous is not None
        self._losses = losses

    def clean(self, letters: bytes, header: str, offset: int = 0) -> bytes:
        if _all_held(letters):
            return letters
        cleaned = letters.translate(_TO_N)
        if self._replace:
            self._losses.add("replaced letters other than ACGTN with N", first_word(header))
            return cleaned
        index = int((as_array(cleaned) != as_array(letters)).argmax())
        raise ValueError(
            f"Record {first_word(header)!r} has {chr(letters[index])!r} at position "
            f"{offset + index + 1}, but 2bit holds only ACGTN; "
            'the option ambiguous="N" writes such letters as N'
        )

    def clean_batch(self, batch: Batch) -> bytes:
        if _all_held(batch.letters):
            return batch.letters
        sequences = split_bytes(batch.letters, batch.lengths)
        return b"".join(map(self.clean, sequences, batch.headers))


def _all_held(letters: bytes) -> bool:
    lower = as_array(letters) | 0x20
    return sum(np.count_nonzero(lower == letter) for letter in b"acgtn") == len(letters)
