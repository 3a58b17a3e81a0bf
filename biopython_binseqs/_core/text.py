"""Text from files: its encoding, its line breaks, and what may serve as a name."""

import codecs
import re
from collections.abc import Iterable

import numpy as np

_LINE_BREAK = re.compile("\r\n|[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]")
_UNFIT_FOR_NAME = re.compile(r"[\s;\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_NON_ASCII = re.compile(r"[^\x00-\x7f]")
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")

_SHORT = 1 << 13  # letters; below this NumPy does not pay
_SAMPLE_SIZE = 1 << 16
_COMMON_LETTERS = "éèàçüöäñáíóúêâôîûëïãõßøåæœ"
_COMMON_SIGNS = "°µ±×®™©’‘“”–—…•²³·§€«»\xa0≥≤∆Ω"


def one_line(text: str) -> str:
    return text if text.isprintable() else _LINE_BREAK.sub(" ", text)


def unix_lines(text: str) -> str:
    return text if text.isprintable() else _LINE_BREAK.sub("\n", text)


def as_name(text: str) -> str:
    """Make text fit for a GenBank or EMBL name."""
    return _UNFIT_FOR_NAME.sub("_", text.strip())


def first_word(text: str) -> str:
    words = text.split(None, 1)
    return words[0] if words else ""


def first_non_residue(letters: bytes) -> int | None:
    """Find the first byte that is not visible ASCII, which no sequence may hold."""
    if not letters or (len(letters) < _SHORT and letters.isalpha()):
        return None
    codes = np.frombuffer(letters, np.uint8)
    if codes.min() > 32 and codes.max() < 127:
        return None
    return int(((codes <= 32) | (codes >= 127)).argmax())


def checked_encoding(encoding: str | None) -> str | None:
    if encoding is not None:
        try:
            "".encode(codecs.lookup(encoding).name)
        except LookupError:
            raise ValueError(f"encoding={encoding!r} is not a known text encoding") from None
    return encoding


def guess_encoding(strings: Iterable[bytes]) -> str:
    """Choose among UTF-8, Mac Roman and Windows-1252 for all the text of one file."""
    data = b"\n".join(string for string in strings if not string.isascii())
    for encoding in ("utf-8", "cp1252"):
        try:
            data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == "utf-8":
            return encoding
        lines = (line for line in data.splitlines() if not line.isascii())
        sample = b"\n".join(lines)[:_SAMPLE_SIZE]
        return max(("cp1252", "mac-roman"), key=lambda page: _plausibility(sample.decode(page)))
    return "mac-roman"


def decode_guessing(data: bytes) -> str:
    """Decode one text. UTF-8 with a few stray bytes in a code page is still taken for UTF-8."""
    encoding = guess_encoding([data])
    if encoding != "utf-8":
        text = data.decode("utf-8", "surrogateescape")
        if 2 * len(_STRAY_BYTE.findall(text)) <= len(_NON_ASCII.findall(text)):
            return _STRAY_BYTE.sub(
                lambda found: bytes([ord(found[0]) & 0xFF]).decode(encoding), text
            )
    return data.decode(encoding)


def _plausibility(text: str) -> int:
    padded = f" {text}  "
    return sum(
        _score(padded[at - 1], padded[at], padded[at + 1], padded[at + 2])
        for at in (match.start() for match in _NON_ASCII.finditer(padded))
    )


def _score(before: str, character: str, after: str, after_next: str) -> int:
    """Rate how likely a biologist is to have typed this character here."""
    inside_word = before.isalpha() and after.isalpha()
    if character == "’":
        ending = (after + after_next).rstrip(" .,;:\r\n")
        elision = before in "dljnDLJN" and after in "aeiouhAEIOUH"
        return 4 if before in "35" or ending in ("s", "t") else 3 if elision else 1
    if character == "°":
        return 4 if before.isdigit() or after in "CF" else 1
    if character in "“‘":
        return 3 if not before.isalnum() and after.isalnum() else -1
    if character == "”":
        return 3 if not before.isspace() and not after.isalnum() else -1
    if character in "–—":
        return 3 if not (before.isalpha() or after.isalpha()) else 1
    if character in "®™":
        return 3 if before.isalnum() and not after.islower() else 0
    if character in _COMMON_SIGNS:
        return 0 if inside_word else 2
    if character.lower() in _COMMON_LETTERS:
        if character.isupper():
            return -2 if before.islower() or before.isdigit() else 1
        if before.isupper() and after.isupper():
            return 0
        return 3 if before.isalpha() or after.islower() else 2 if character in "àé" else 0
    return -1
