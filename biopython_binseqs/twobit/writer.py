"""Records to either 2bit format."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator

from Bio.SeqRecord import SeqRecord

from .._core.batches import Batch, Item, fasta_title, from_records, unbroken
from .._core.records import given
from .._core.seqio import BaseWriter
from .._core.target import Target
from .._core.text import first_word
from . import comeau, ucsc_writer
from .alphabet import checked_option


class _Writer(BaseWriter):
    _format = "2bit"

    def __init__(self, target: Target, *, ambiguous: str | None = None) -> None:
        super().__init__(target)
        self._ambiguous = checked_option(ambiguous)

    @abstractmethod
    def _write_items(self, items: Iterable[Item]) -> int: ...


class TwoBitWriter(_Writer):
    """Write UCSC's 2bit format, with each record's id as its name.

    Letters other than ACGTN are an error; `ambiguous="N"` writes them as N, with a warning.
    """

    def _write(self, records: Iterable[SeqRecord]) -> int:
        return ucsc_writer.write(from_records(records, _name), self.target, self._ambiguous)

    def _write_items(self, items: Iterable[Item]) -> int:
        return ucsc_writer.write(_named(items), self.target, self._ambiguous)


class ComeauTwoBitWriter(_Writer):
    """Write one record in Comeau's 2bit format.

    Letters other than ACGTN are an error; `ambiguous="N"` writes them as N, with a warning.
    """

    def _write(self, records: Iterable[SeqRecord]) -> int:
        return self._write_items(from_records(records, fasta_title))

    def _write_items(self, items: Iterable[Item]) -> int:
        return comeau.write(items, self.target, self._ambiguous)


def _name(record: SeqRecord) -> str:
    identifier = record.id or ""
    return unbroken(
        (given(record.name) or identifier) if identifier == "<unknown id>" else identifier
    )


def _named(items: Iterable[Item]) -> Iterator[Item]:
    for item in items:
        if isinstance(item, Batch):
            yield item._replace(headers=list(map(first_word, item.headers)))
        else:
            yield item._replace(header=first_word(item.header))
