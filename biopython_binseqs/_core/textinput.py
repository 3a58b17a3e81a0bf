"""FASTA and FASTQ input as UTF-8 bytes, with the line ends that Biopython would see."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from Bio import StreamModeError

from .errors import FormatError, Origin, excerpt
from .packing import CHUNK
from .source import PATH_TYPES, filename_of

_ASCII_SPACE = b" \t\n\r\v\f\x1c\x1d\x1e\x1f"  # what str.rstrip takes; bytes.rstrip takes less


class TextInput:
    """A window on the input: `buffer[position:]` is what has been read but not used."""

    def __init__(self, blocks: Iterator[bytes], origin: Origin) -> None:
        self.origin = origin
        self.buffer = b""
        self.position = 0
        self.ended = False
        self._blocks = blocks
        self._passed = 0

    def fill(self) -> None:
        """Have a chunk or more waiting, unless the input ends."""
        while len(self.buffer) - self.position < CHUNK and not self.ended:
            block = next(self._blocks, None)
            self.ended = block is None
            self._passed += self.position
            self.buffer = self.buffer[self.position :] + (block or b"")
            self.position = 0

    def peek(self) -> bytes:
        """The next byte, or nothing at the end."""
        if self.position == len(self.buffer):
            self.fill()
        return self.buffer[self.position : self.position + 1]

    def take_to(self, end: int) -> bytes:
        start, self.position = self.position, end
        return self.buffer[start:end]

    def line_pieces(self) -> Iterator[bytes]:
        """Give one line without its trailing white space, a buffer at a time."""
        held = b""
        while self.peek():
            end = self.buffer.find(b"\n", self.position) + 1
            piece = held + self.take_to(end or len(self.buffer))
            stripped = piece.rstrip(_ASCII_SPACE)
            if end or not self.peek():
                yield stripped if stripped.isascii() else _strip_unicode(stripped)
                return
            held = piece[len(stripped) :]
            yield stripped

    def header(self) -> str:
        """Give a line without its first character."""
        return self.decode(b"".join(self.line_pieces())[1:]).rstrip()

    def decode(self, data: bytes) -> str:
        try:
            return data.decode()
        except UnicodeDecodeError as error:
            near = data[max(0, error.start - 20) : error.end + 20]
            raise self.error(f"expected UTF-8 text, found {excerpt(near)}") from None

    def error(self, problem: str) -> FormatError:
        return self.origin.error(self._passed + self.position, problem)


def _strip_unicode(line: bytes) -> bytes:
    return line.decode(errors="surrogateescape").rstrip().encode(errors="surrogateescape")


@contextlib.contextmanager
def open_text(source: Any, format: str) -> Iterator[TextInput]:
    origin = Origin(format, filename_of(source))
    if isinstance(source, PATH_TYPES):
        with open(source, "rb") as stream:
            yield TextInput(_blocks(lambda: stream.read(CHUNK), lambda: True), origin)
        return
    if not isinstance(source.read(0), str):
        raise StreamModeError(f"{format} files must be opened in text mode.")
    # Only a handle that takes a lone CR for a line end keeps count of the kinds it has met.
    blocks = _blocks(
        lambda: source.read(CHUNK).encode(errors="surrogatepass"),
        lambda: getattr(source, "newlines", None) is not None,
    )
    yield TextInput(blocks, origin)


def _blocks(read: Callable[[], bytes], cr_ends_lines: Callable[[], bool]) -> Iterator[bytes]:
    after_cr = False
    while block := read():
        if after_cr and block.startswith(b"\n"):
            block = block[1:]
        after_cr = False
        if b"\r" in block and cr_ends_lines():
            after_cr = block.endswith(b"\r")
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        yield block
