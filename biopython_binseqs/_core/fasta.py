"""FASTA in bulk, by the rules of Biopython's parser and writer."""

import io
from collections.abc import Iterable, Iterator

from Bio.SeqIO.FastaIO import FastaIterator

from .batches import FASTA_WIDTH, Batch, Item, LongRecord, encode_headers, lengths_of, unbroken
from .packing import split_bytes, wrap_each, wrap_lines
from .target import Write
from .text import first_word
from .textinput import TextInput
from .threads import Worker

_MOST_TEXT_FOR_SHORT_RECORDS = 1 << 19
_WRAP_ONE_BY_ONE_FROM = 4096  # mean letters a record


def read(text: TextInput) -> Iterator[Item]:
    _skip_preamble(text)
    while text.peek():
        text.fill()
        limit = text.position + _MOST_TEXT_FOR_SHORT_RECORDS
        if text.ended and len(text.buffer) <= limit:
            end = len(text.buffer)
        else:
            end = text.buffer.rfind(b"\n>", text.position, limit) + 1
        if end:
            yield _batch(text.take_to(end), text)
        else:
            yield LongRecord(unbroken(text.header()), _letters(text))


def _skip_preamble(text: TextInput) -> None:
    if text.peek() not in (b">", b""):
        # Biopython's releases differ here: some warn and go on, the later ones refuse.
        try:
            FastaIterator(io.StringIO("preamble\n"))
        except ValueError:
            found = text.buffer[:20]
            raise text.error(f"expected '>' at the start, found {found!r}") from None
        while text.peek() not in (b">", b""):
            text.header()


def _without_space(lines: bytes) -> bytes:
    if b" " in lines or b"\t" in lines or b"\r" in lines:
        return lines.translate(None, b" \t\r\n")
    return lines.replace(b"\n", b"")


def _batch(block: bytes, text: TextInput) -> Batch:
    records = [record.partition(b"\n") for record in block[1:].split(b"\n>")]
    titles = text.decode(b"\n".join([record[0] for record in records]))
    headers = list(map(str.rstrip, titles.replace("\r", " ").split("\n")))
    sequences = [record[2].translate(None, b" \t\r\n") for record in records]
    return Batch(headers, lengths_of(sequences), b"".join(sequences))


def _letters(text: TextInput) -> Iterator[bytes]:
    at_line_start = True
    while text.peek() and not (at_line_start and text.peek() == b">"):
        # A single byte is found much faster than a pair.
        mark = text.buffer.find(b">", text.position + 1)
        end = mark > 0 and text.buffer.find(b"\n>", mark - 1) + 1
        lines = text.take_to(end or len(text.buffer))
        at_line_start = lines.endswith(b"\n")
        yield _without_space(lines)


def write(items: Iterable[Item], write: Write, worker: Worker) -> int:
    count = 0
    for item in items:
        if isinstance(item, Batch):
            count += len(item.headers)
            worker.submit(write, _format(item))
            continue
        count += 1
        worker.submit(write, f">{item.header}\n".encode())
        rest = b""
        for letters in item.letters:
            letters = rest + letters
            whole_lines = len(letters) // FASTA_WIDTH * FASTA_WIDTH
            rest = letters[whole_lines:]
            worker.submit(_write_lines, item.header, letters[:whole_lines], write)
        worker.submit(_write_lines, item.header, rest, write)
    return count


def _write_lines(header: str, letters: bytes, write: Write) -> None:
    _check_line_starts(header, letters)
    write(wrap_lines(letters, FASTA_WIDTH))


def _check_line_starts(header: str, letters: bytes) -> None:
    if b">" in letters and b">" in letters[::FASTA_WIDTH]:
        raise ValueError(
            f"Record {first_word(header)!r} has '>' among its letters, "
            "where it would start a new FASTA record"
        )


def _format(batch: Batch) -> bytes:
    if b">" in batch.letters:
        sequences = split_bytes(batch.letters, batch.lengths)
        for header, letters in zip(batch.headers, sequences, strict=True):
            _check_line_starts(header, letters)
    pieces = [b">", b"", b"\n", b""] * len(batch.headers)
    pieces[1::4] = encode_headers(batch.headers, "\n").split(b"\n")
    if len(batch.letters) >= _WRAP_ONE_BY_ONE_FROM * len(batch.headers):
        sequences = split_bytes(batch.letters, batch.lengths)
        pieces[3::4] = [wrap_lines(letters, FASTA_WIDTH) for letters in sequences]
    else:
        pieces[3::4] = wrap_each(batch.letters, batch.lengths, FASTA_WIDTH)
    return b"".join(pieces)
