"""Sanger FASTQ in bulk, by the rules of Biopython's parser and writer."""

import itertools
from collections.abc import Iterable, Iterator

from .batches import Batch, Item, LongRecord, Short, encode_headers, gather, lengths_of, unbroken
from .errors import excerpt
from .packing import CHUNK, split_bytes
from .target import Write
from .text import first_non_residue, first_word
from .textinput import TextInput
from .threads import Worker

_MOST_TEXT_AT_ONCE = 1 << 19


def read(text: TextInput) -> Iterator[Item]:
    return gather(_records(text))


def _records(text: TextInput) -> Iterator[Short | Item]:
    while text.peek():
        text.fill()
        batch = _four_line_records(text)
        if batch:
            yield batch
            continue
        # Go record by record through about as much as was just tried in one piece.
        seen = 0
        while seen < _MOST_TEXT_AT_ONCE and text.peek():
            record = _AnyRecord(text)
            yield record.read()
            seen += 2 * record.length + len(record.header) + 6


def _four_line_records(text: TextInput) -> Batch | None:
    """Read many records at once if all of them are plain, or else leave them unread."""
    block = text.buffer[text.position : text.position + _MOST_TEXT_AT_ONCE]
    lines = block.split(b"\n")
    # A record is over only where the next begins, so the last one is left for later.
    count = (len(lines) - 2) // 4
    if count < 1 or not lines[4 * count].startswith(b"@"):
        return None
    titles, sequences, pluses, qualities = (lines[at : 4 * count : 4] for at in range(4))
    if pluses.count(b"+") != count and pluses != [b"+" + title[1:] for title in titles]:
        return None
    joined_titles = b"\n" + b"\n".join(titles)
    letters, scores, lengths = b"".join(sequences), b"".join(qualities), lengths_of(sequences)
    if (
        joined_titles.count(b"\n@") != count
        or b"+" in letters
        or first_non_residue(letters) is not None
        or first_non_residue(scores) is not None
        or (lengths != lengths_of(qualities)).any()
    ):
        return None
    decoded = text.decode(joined_titles[2:]).replace("\r", " ")
    headers = list(map(str.rstrip, decoded.split("\n@")))
    if not all(headers):
        return None
    text.position += len(block) - len(b"\n".join(lines[4 * count :]))
    return Batch(headers, lengths, letters, scores)


class _AnyRecord:
    """Reads one record however it is wrapped, and however long it is."""

    def __init__(self, text: TextInput) -> None:
        if text.peek() != b"@":
            raise text.error(f"expected '@' to start a record, found {text.peek()!r}")
        self._text = text
        self.header = text.header()
        self.length = 0
        if not self.header:
            raise text.error("expected a name after '@', found none")

    def read(self) -> Short | LongRecord:
        header, letters = unbroken(self.header), self._letters()
        pieces = []
        for piece in letters:
            pieces.append(piece)
            if self.length > CHUNK:
                chunks = _in_chunks(itertools.chain(pieces, letters))
                return LongRecord(header, chunks, _in_chunks(self._qualities()))
        return header, b"".join(pieces), b"".join(self._qualities())

    def _letters(self) -> Iterator[bytes]:
        text = self._text
        while text.peek() != b"+":
            if not text.peek():
                raise self._error("expected qualities, found the end of the file")
            for piece in text.line_pieces():
                self.length += len(piece)
                yield self._checked(piece, "a sequence letter")
        if text.header() not in ("", self.header):
            raise self._error("expected the same caption after '+', found another")

    def _qualities(self) -> Iterator[bytes]:
        text = self._text
        if not text.peek():
            raise self._error("expected qualities, found the end of the file")
        count = 0
        while text.peek() and count <= self.length:
            if text.peek() == b"@" and count == self.length:
                break
            for piece in text.line_pieces():
                count += len(piece)
                yield self._checked(piece, "a quality character")
        if count != self.length:
            raise self._error(f"expected {self.length} qualities, found {count}")

    def _checked(self, piece: bytes, what: str) -> bytes:
        bad = first_non_residue(piece)
        if bad is not None:
            raise self._error(f"expected {what}, found {piece[bad : bad + 1]!r}")
        return piece

    def _error(self, problem: str) -> ValueError:
        return self._text.error(f"record {excerpt(first_word(self.header))}: {problem}")


def _in_chunks(pieces: Iterable[bytes]) -> Iterator[bytes]:
    waiting = bytearray()
    for piece in pieces:
        waiting += piece
        if len(waiting) >= CHUNK:
            yield bytes(waiting)
            waiting.clear()
    yield bytes(waiting)


def write(items: Iterable[Item], write: Write, worker: Worker) -> int:
    count = 0
    for item in items:
        if item.qualities is None:
            header = item.headers[0] if isinstance(item, Batch) else item.header
            raise ValueError(f"No suitable quality scores in record {first_word(header)!r}")
        if isinstance(item, Batch):
            count += len(item.headers)
            pieces = [b"\n@", b"", b"\n", b"", b"\n+\n", b""] * len(item.headers) + [b"\n"]
            pieces[0] = b"@"
            pieces[1::6] = encode_headers(item.headers, "\n").split(b"\n")
            pieces[3::6] = split_bytes(item.letters, item.lengths)
            pieces[5::6] = split_bytes(item.qualities, item.lengths)
            worker.submit(write, b"".join(pieces))
            continue
        count += 1
        title = f"@{item.header}\n".encode()
        for piece in itertools.chain([title], item.letters, [b"\n+\n"], item.qualities, [b"\n"]):
            worker.submit(write, piece)
    return count
