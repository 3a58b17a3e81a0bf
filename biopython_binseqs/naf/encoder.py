"""Batches to a NAF file. The header counts the records, so sections wait in spools."""

import functools
from collections.abc import Iterator

import numpy as np

from .._core.batches import Batch, Item, LongRecord, encode_headers
from .._core.packing import Positions, split_at_first_space
from .._core.text import first_word
from .._core.threads import Worker
from . import trailer
from .compression import SectionWriter, Settings
from .layout import LENGTH_GOES_ON, Header, encode_header, encode_number
from .letters import LetterWriter
from .sections import encode_units


class Encoder:
    def __init__(self, settings: Settings, forced: str | None, mask: bool, worker: Worker) -> None:
        self.count = 0
        self.letters = LetterWriter(forced, mask, settings, worker)
        self._worker = worker
        self._ids, self._names, self._lengths = (
            SectionWriter(Settings(settings.level), worker) for _ in range(3)
        )
        self._qualities = SectionWriter(settings._replace(window_log=None), worker)
        self._has_qualities = False

    def add(self, item: Item) -> None:
        headers = item.headers if isinstance(item, Batch) else [item.header]
        has_qualities = item.qualities is not None
        if self.count and has_qualities != self._has_qualities:
            raise ValueError(
                f"Record {first_word(headers[0])!r} has {'' if has_qualities else 'no '}qualities, "
                "unlike those before it; a NAF file has them for all records or for none"
            )
        self._has_qualities = has_qualities
        self._add_headers(headers)
        if isinstance(item, Batch):
            self.letters.write(item.letters, item.locate)
            self._qualities.write(item.qualities or b"")
        lengths = item.lengths if isinstance(item, Batch) else self._add_long(item)
        self._lengths.write(encode_units(lengths, LENGTH_GOES_ON, "<u4"))
        self.count += len(headers)

    def _add_headers(self, headers: list[str]) -> None:
        joined = encode_headers(headers, "\n")
        if b"\0" in joined:
            header = next(header for header in headers if "\0" in header)
            raise ValueError(f"Record {header!r} has a NUL in its header, which NAF cannot hold")
        ids, names = split_at_first_space(joined.replace(b"\n", b"\0") + b"\0")
        self._ids.write(ids)
        self._names.write(names)

    def _add_long(self, record: LongRecord) -> Positions:
        length = 0
        for letters in record.letters:
            self.letters.write(letters, functools.partial(_place, record.header, length))
            length += len(letters)
        for qualities in record.qualities or ():
            self._qualities.write(qualities)
        return np.array([length])

    def finish(self, title: str | None, line_length: int) -> Iterator[bytes]:
        """End the sections now, and return the file's bytes."""
        self.letters.finish()
        for section in (self._ids, self._names, self._lengths, self._qualities):
            section.finish()
        self._worker.wait()
        return self._blocks(Header(self.letters.kind, " ", line_length, self.count, title))

    def _blocks(self, header: Header) -> Iterator[bytes]:
        candidates = {
            "ids": self._ids,
            "names": self._names,
            "lengths": self._lengths,
            "mask": self.letters.mask,
            "sequence": self.letters.sequence,
            "quality": self._qualities if self._has_qualities else None,
        }
        sections = {name: section for name, section in candidates.items() if section}
        yield encode_header(header, list(sections))
        for name, section in sections.items():
            count = self.letters.count if name == "sequence" else section.size
            yield encode_number(count) + encode_number(section.spool.size)
            yield from section.spool.blocks()
        yield trailer.encode({name: s.jobs for name, s in sections.items() if s.jobs.ends})

    def close(self) -> None:
        for section in (self._ids, self._names, self._lengths, self._qualities, self.letters):
            section.close()


def _place(header: str, start: int, index: int) -> tuple[str, int]:
    return header, start + index
