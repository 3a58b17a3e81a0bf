"""Base classes that fit Biopython's iterator and writer protocols."""

import itertools
from abc import abstractmethod
from collections.abc import Iterable
from typing import Any, ClassVar

from Bio import StreamModeError
from Bio.SeqIO.Interfaces import SequenceIterator, SequenceWriter
from Bio.SeqRecord import SeqRecord

from .errors import Losses, Origin
from .records import Naming
from .signatures import HEAD_SIZE
from .source import Source, filename_of, opened, read_if_small, read_up_to, stem_of
from .target import Target, takes, writing


class BaseIterator(SequenceIterator[bytes]):
    """Leaves opening and closing to the subclass, unlike Biopython's constructor."""

    modes = "b"
    _format: ClassVar[str]

    def __init__(self, source: Source) -> None:
        self.source: Any = source
        self._origin = Origin(self._format, filename_of(source))

    def _naming_by(self, name_from_file: bool) -> Naming:
        return Naming(stem_of(self._origin.filename), name_from_file)

    def __exit__(self, *exception: object) -> None:
        """Nothing is left open."""


class OneRecordIterator(BaseIterator):
    """Reads the whole file at once, so that the file may be overwritten before `next`."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._data: bytes | None = read_if_small(source)
        if self._data is not None:
            self._check_head(self._data[:HEAD_SIZE], len(self._data))
            return
        # A large file in another format is refused before all of it is read.
        with opened(source, self._format) as stream:
            head = read_up_to(stream, HEAD_SIZE)
            more = len(head) == HEAD_SIZE
            self._check_head(head, None if more else len(head))
            self._data = head + read_up_to(stream) if more else head

    def __next__(self) -> SeqRecord:
        data, self._data = self._data, None
        if data is None:
            raise StopIteration
        return self._parse(data)

    @abstractmethod
    def _check_head(self, head: bytes, size: int | None) -> None: ...

    @abstractmethod
    def _parse(self, data: bytes) -> SeqRecord: ...


class BaseWriter(SequenceWriter[bytes]):
    """Writes one whole file in one call, and does not touch the target before that."""

    modes = "b"
    _format: ClassVar[str]

    def __init__(self, target: Target) -> None:
        if "t" not in self.modes and not takes(target, b""):
            raise StreamModeError(f"{self._format} files must be opened in binary mode.")
        self.target: Any = target
        self._finished = False

    def write_file(self, records: Iterable[SeqRecord]) -> int:
        """Write the records as a complete file and return their number."""
        if self._finished:
            raise ValueError(
                f"This {self._format} file is complete; pass all records to one write_file call"
            )
        count = self._write([records] if isinstance(records, SeqRecord) else records)
        self._finished = True
        return count

    def write_records(self, records: Iterable[SeqRecord]) -> int:
        """The same as `write_file`."""
        return self.write_file(records)

    def write_record(self, record: SeqRecord) -> None:
        """Write a complete file of one record."""
        self.write_file([record])

    @abstractmethod
    def _write(self, records: Iterable[SeqRecord]) -> int: ...


class OneRecordWriter(BaseWriter):
    def _write(self, records: Iterable[SeqRecord]) -> int:
        first_two = list(itertools.islice(records, 2))
        if not first_two:
            raise ValueError(f"Must have one sequence to write {self._format}, found none")
        if len(first_two) > 1:
            raise ValueError(f"More than one sequence found, but {self._format} files hold one")
        losses = Losses()
        data = self._encode(first_two[0], losses)
        losses.warn(f"{first_two[0].id!r} as {self._format}")
        with writing(self.target) as write:
            write(data)
        return 1

    @abstractmethod
    def _encode(self, record: SeqRecord, losses: Losses) -> bytes: ...
