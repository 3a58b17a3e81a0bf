"""What `SeqIO.index` and `SeqIO.index_db` ask of a format."""

import copy
import os
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator

from Bio.File import _IndexedSeqFileProxy
from Bio.SeqRecord import SeqRecord


class OrdinalProxy(_IndexedSeqFileProxy):
    """Finds records by their number in the file, which stands in for the offset."""

    def __init__(self, filename: str, format: str) -> None:
        self._path = os.path.abspath(filename)  # the TypeError for a handle is expected of us
        self._format = format

    @property
    def _handle(self) -> "OrdinalProxy":
        """Biopython closes an index through this."""
        return self

    def close(self) -> None:
        """No file is kept open."""

    def __iter__(self) -> Iterator[tuple[str, int, int]]:
        # With a length other than 0, index_db would read raw bytes at the "offset".
        return ((name, ordinal, 0) for ordinal, name in enumerate(self._names()))

    def get(self, offset: int) -> SeqRecord:
        try:
            return self._record(offset)
        except IndexError:
            raise ValueError(f"{self._path!r} has changed since it was indexed") from None

    @abstractmethod
    def _names(self) -> Iterable[str]: ...

    @abstractmethod
    def _record(self, ordinal: int) -> SeqRecord: ...


class SmallFileProxy(OrdinalProxy):
    """For formats whose files are read whole."""

    def __init__(
        self, parse: Callable[[str], Iterable[SeqRecord]], filename: str, format: str
    ) -> None:
        super().__init__(filename, format)
        self._records = list(parse(self._path))

    def _names(self) -> Iterable[str]:
        return (str(record.id) for record in self._records)

    def _record(self, ordinal: int) -> SeqRecord:
        return copy.deepcopy(self._records[ordinal])

    def get_raw(self, offset: int) -> bytes:
        if len(self._records) > 1:
            raise NotImplementedError("Not available for a file of several records.")
        with open(self._path, "rb") as stream:
            return stream.read()
