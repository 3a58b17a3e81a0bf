"""Strings in the formats that do not say how their text is encoded."""

from collections.abc import Callable, Iterable
from typing import Protocol, TypeVar

from .errors import Losses, Origin, excerpt
from .seqio import OneRecordIterator, OneRecordWriter
from .source import Source
from .target import Target
from .text import checked_encoding, first_word, guess_encoding


class LegacyTextIterator(OneRecordIterator):
    def __init__(
        self, source: Source, *, encoding: str | None = None, name_from_file: bool = False
    ) -> None:
        self._encoding = checked_encoding(encoding)
        super().__init__(source)
        self._naming = self._naming_by(name_from_file)

    def _name(self, title: str) -> str:
        return self._naming.choose(first_word(title))


class LegacyTextWriter(OneRecordWriter):
    def __init__(self, target: Target, *, encoding: str | None = None) -> None:
        super().__init__(target)
        self._encoding = checked_encoding(encoding)


class Decoder:
    """Decodes all strings of one file alike."""

    def __init__(self, encoding: str | None, strings: Iterable[bytes], origin: Origin) -> None:
        self.encoding = encoding or guess_encoding(strings)
        self._origin = origin

    def __call__(self, string: bytes, offset: int) -> str:
        try:
            return string.decode(self.encoding)
        except UnicodeError:
            raise self._origin.error(
                offset, f"expected {self.encoding} text, found {excerpt(string)}"
            ) from None


class Encoder:
    """Encodes strings, and reports those that it has to change."""

    def __init__(self, encoding: str, losses: Losses) -> None:
        self._encoding = encoding
        self.losses = losses
        self.replaced = False

    def size(self, text: str) -> int:
        return len(text.encode(self._encoding, "replace"))

    def __call__(self, text: str, owner: str, limit: int | None = None) -> bytes:
        if limit is not None and self.size(text) > limit:
            self.report_cut(owner)
            text = text[:limit]
            while self.size(text) > limit:
                text = text[:-1]
        try:
            return text.encode(self._encoding)
        except UnicodeError:
            self.replaced = True
            self.losses.add(f"replaced characters that {self._encoding} lacks with '?'", owner)
            return text.encode(self._encoding, "replace")

    def report_cut(self, owner: str) -> None:
        self.losses.add("Some annotations were truncated to 255 characters of one byte", owner)


class HasStrings(Protocol):
    def strings(self) -> list[bytes]: ...


FileT = TypeVar("FileT", bound=HasStrings)


def encode_file(
    build: Callable[[Encoder], FileT], chosen: str | None, as_read: str | None, losses: Losses
) -> FileT:
    """Build a file in the chosen encoding, else in the one it came in, else in UTF-8."""
    if chosen is None and as_read not in (None, "utf-8"):
        trial = Encoder(str(as_read), Losses())
        strings = build(trial).strings()
        # The user's program wrote this code page, but it must still be recognisable.
        if not trial.replaced and guess_encoding(strings) == as_read:
            chosen = as_read
    return build(Encoder(chosen or "utf-8", losses))
