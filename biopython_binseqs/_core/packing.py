"""Letters to and from packed bits, and case to and from runs. All loops over bases are here."""

import functools
from binascii import hexlify
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .buffers import Bytes, build_bytes, reuse_freed_memory

Positions: TypeAlias = NDArray[np.integer[Any]]

CHUNK = 1 << 20  # letters handled at a time, so that they stay in the processor's cache
LOWER_CASE_BIT = 0x20
UNKNOWN = 0x80  # the mark of a letter that has no code

_DIGITS = b"0123456789abcdef"
_SPREAD_DIGITS = bytes.maketrans(_DIGITS, bytes(n >> 2 << 4 | n & 3 for n in range(16)))
_WIDE_TABLE_FROM = 1 << 12  # packed bytes; below this the 65,536-entry table does not pay


def as_array(data: bytes) -> Bytes:
    return np.frombuffer(data, np.uint8)


class Code:
    """An alphabet of two or four bits a letter.

    `letters` lists the letters by value; `aliases` maps more letters to them. Packing ignores
    case and also returns the `marks` of the letters it met, or-ed together.
    """

    def __init__(
        self,
        letters: bytes,
        *,
        first_is_high: bool = True,
        aliases: dict[str, str] | None = None,
        marks: dict[str, int] | None = None,
    ) -> None:
        self._bits = (len(letters) - 1).bit_length()
        self.per_byte = 8 // self._bits
        self._first_is_high = first_is_high
        shifts = np.arange(0, 8, self._bits)[:: -1 if first_is_high else 1]
        self._letters = as_array(letters)[(np.arange(256)[:, None] >> shifts) & (len(letters) - 1)]
        self._narrow = self._letters.view(f"u{self.per_byte}").ravel()
        self._by_digit = bytes.maketrans(_DIGITS[: len(letters)], letters)
        self._values = np.zeros(256, np.uint16)
        self.marks = np.full(256, UNKNOWN, np.uint8)
        plain = {letter: letter for letter in letters.decode()}
        for letter, stored_as in (plain | (aliases or {})).items():
            for spelling in (letter, letter.lower()):
                self._values[ord(spelling)] = letters.index(stored_as.encode())
                self.marks[ord(spelling)] = (marks or {}).get(letter, 0)

    def packed_size(self, length: int) -> int:
        return -(-length // self.per_byte)

    def unpack(self, packed: bytes) -> bytes:
        """Decode a little, padding included, where the first letter is high.

        Each round of hexlify splits every byte in two, sooner than NumPy could start.
        """
        if self.per_byte == 4:
            packed = hexlify(packed).translate(_SPREAD_DIGITS)
        return hexlify(packed).translate(self._by_digit)

    def unpack_into(self, out: Bytes, packed: bytes, skip: int = 0) -> None:
        """Fill `out`, leaving out the first `skip` letters, all within the first byte."""
        if skip:
            head = self._letters[packed[0], skip : skip + len(out)]
            out[: len(head)] = head
            out = out[len(head) :]
        source = as_array(packed)[1 if skip else 0 :]
        done = 0
        if len(source) >= _WIDE_TABLE_FROM:
            done = len(out) // (2 * self.per_byte) * 2
            # mode="wrap" spares the bounds check and a hidden copy of `out`.
            whole = out[: done * self.per_byte].view(self._wide.dtype)
            self._wide.take(source[:done].view(np.uint16), out=whole, mode="wrap")
        rest = out[done * self.per_byte :]
        rest[:] = self._narrow.take(source[done:]).view(np.uint8)[: len(rest)]

    def pack(self, letters: bytes) -> tuple[bytes, int]:
        """Encode letters; the last byte is padded with zero bits."""
        padding = -len(letters) % self.per_byte
        if padding:
            letters += self._letters[0, :padding].tobytes()
        entries = self._pairs.take(np.frombuffer(letters, np.uint16), mode="wrap")
        marks = int(np.bitwise_or.reduce(entries)) >> 8
        packed = entries.astype(np.uint8)
        if self.per_byte == 4:
            nibbles = packed.view("<u2")
            packed = ((nibbles << 4) | (nibbles >> 8)).astype(np.uint8)
        return packed.tobytes(), marks

    @functools.cached_property
    def _wide(self) -> NDArray[Any]:
        """The letters of every pair of bytes."""
        reuse_freed_memory()
        rows = self._narrow.take(_all_pairs())
        table: NDArray[Any] = rows.view(f"u{2 * self.per_byte}").ravel()
        return table

    @functools.cached_property
    def _pairs(self) -> NDArray[np.uint16]:
        """For every pair of letters, their bits in the low byte and their marks in the high."""
        reuse_freed_memory()
        pairs = _all_pairs()
        high, low = (pairs if self._first_is_high else pairs[:, ::-1]).T
        marks = (self.marks[high] | self.marks[low]).astype(np.uint16)
        entries = (marks << 8) | (self._values[high] << self._bits) | self._values[low]
        return np.asarray(entries, np.uint16)


def _all_pairs() -> Bytes:
    return np.arange(1 << 16, dtype=np.uint16).view(np.uint8).reshape(-1, 2)


def _alternate(borders: Positions, size: int, inside: bool, value: int) -> Bytes:
    edges = np.empty(len(borders) + 2, np.intp)
    edges[0], edges[1:-1], edges[-1] = 0, borders, size
    values = np.zeros(len(borders) + 1, np.uint8)
    values[0 if inside else 1 :: 2] = value
    return values.repeat(edges[1:] - edges[:-1])


def lower_runs(out: Bytes, borders: Positions, inside: bool = False) -> None:
    """Lower the case of every other run; `inside` says whether the first is one of them."""
    if inside or len(borders):
        out |= _alternate(borders, len(out), inside, LOWER_CASE_BIT)


def fill_runs(out: Bytes, borders: Positions, inside: bool, letter: bytes) -> None:
    if inside or len(borders):
        np.copyto(out, letter[0], where=_alternate(borders, len(out), inside, 1).view(np.bool_))


def borders_of(inside: NDArray[np.bool_], was_inside: bool) -> Positions:
    """Find where runs of true values begin and end, going on from an earlier chunk."""
    borders = np.flatnonzero(inside[1:] != inside[:-1]) + 1
    if len(inside) and inside[0] != was_inside:
        return np.concatenate(([0], borders))
    return borders


def is_lower(letters: bytes) -> NDArray[np.bool_]:
    return as_array(letters) >= ord("a")


def is_n(letters: bytes) -> NDArray[np.bool_]:
    found: NDArray[np.bool_] = (as_array(letters) | LOWER_CASE_BIT) == ord("n")
    return found


def split_bytes(data: bytes, lengths: Positions) -> list[bytes]:
    size = int(lengths[0]) if len(lengths) else 0
    if size and (lengths == size).all():  # as with most reads
        pieces: list[bytes] = np.frombuffer(data, f"V{size}").tolist()
        return pieces
    ends = lengths.cumsum().tolist()
    return [data[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def split_at_first_space(strings: bytes) -> tuple[bytes, bytes]:
    """Divide strings that each end in NUL into two such lists: first words, and what follows."""
    text = as_array(strings).copy()
    ends = np.flatnonzero(text == 0)
    spaces = np.append(np.flatnonzero(text == ord(" ")), len(text))
    cuts = np.minimum(spaces[spaces.searchsorted(np.append(0, ends[:-1]))], ends)
    text[cuts] = 0
    in_rest = _alternate(np.column_stack((cuts, ends)).ravel() + 1, len(text), False, 1).view(bool)
    words = text[~in_rest].tobytes()
    in_rest[ends] = True
    return words, text[in_rest].tobytes()


def wrap_lines(letters: bytes, width: int) -> bytes:
    """Break letters into lines, each with its line end."""
    rows, rest = divmod(len(letters), width)

    def fill(out: Bytes) -> None:
        source = as_array(letters)
        lines = out[: rows * (width + 1)].reshape(rows, width + 1)
        lines[:, :width] = source[: rows * width].reshape(rows, width)
        lines[:, width] = ord("\n")
        if rest:
            out[-rest - 1 : -1] = source[-rest:]
            out[-1] = ord("\n")

    return build_bytes(len(letters) + rows + bool(rest), fill)


def wrap_each(letters: bytes, lengths: Positions, width: int) -> list[bytes]:
    """Do `wrap_lines` for many short sequences at once."""
    line_counts = -(-lengths // width)
    line_lengths = np.full(int(line_counts.sum()), width)
    filled = lengths > 0
    line_lengths[line_counts.cumsum()[filled] - 1] = (lengths[filled] - 1) % width + 1
    wrapped = np.insert(as_array(letters), line_lengths.cumsum(), ord("\n"))
    return split_bytes(wrapped.tobytes(), lengths + line_counts)
