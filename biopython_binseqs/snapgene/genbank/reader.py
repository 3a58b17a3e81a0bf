"""SnapGene's GenBank exports, and plain GenBank, to records."""

from typing import Any

from Bio.SeqRecord import SeqRecord

from ..._core.records import guess_molecule, is_circular
from ..._core.seqio import BaseIterator
from ..._core.signatures import HEAD_SIZE, byte_order_mark, wrong_format
from ..._core.source import PATH_TYPES, Source, opened, read_up_to
from ..._core.text import checked_encoding, decode_guessing, first_non_residue
from . import feature_reader, header, scanner


class SnapGeneGenBankIterator(BaseIterator):
    """Read GenBank as SnapGene exports it, from a path or a stream in either mode.

    `encoding` overrides the guess among UTF-8, Mac Roman and Windows-1252.
    `name_from_file` names the records after the file.
    """

    modes = "tb"
    _format = "SnapGene GenBank"

    def __init__(
        self, source: Source, *, encoding: str | None = None, name_from_file: bool = False
    ) -> None:
        super().__init__(source)
        self._naming = self._naming_by(name_from_file)
        text, head = self._text(source, checked_encoding(encoding))
        # Files that were joined keep a byte-order mark before each record.
        text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\n\ufeff", "\n")
        entries = list(scanner.entries(text))
        if text.strip() and not entries:
            size = len(head) if len(head) < HEAD_SIZE else None
            raise wrong_format(self._origin, head, size, "expected a LOCUS line")
        self._entries = iter(entries)

    def __next__(self) -> SeqRecord:
        entry = next(self._entries)
        return self._decoded(scanner.scan(entry, self._origin), entry.offset)

    def _text(self, source: Any, encoding: str | None) -> tuple[str, bytes]:
        """Give all the text, and its first bytes."""
        try:
            if not isinstance(source, PATH_TYPES) and isinstance(source.read(0), str):
                text = str(source.read()).removeprefix("\ufeff")
                return text, text[:HEAD_SIZE].encode(errors="replace")
            with opened(source, self._format) as stream:
                data = read_up_to(stream)
            encoding = byte_order_mark(data) or encoding
            return data.decode(encoding) if encoding else decode_guessing(data), data[:HEAD_SIZE]
        except UnicodeDecodeError as error:
            raise self._origin.error(
                error.start,
                f"expected {error.encoding} text, found byte {error.object[error.start]:#04x}",
            ) from None

    def _decoded(self, record: SeqRecord, offset: int) -> SeqRecord:
        sequence = record.seq
        letters = bytes(sequence) if sequence is not None and sequence.defined else b""
        if (bad := first_non_residue(letters)) is not None:
            raise self._origin.error(
                offset, f"expected a sequence letter, found {letters[bad]:#04x}"
            )
        if "molecule_type" not in record.annotations:
            record.annotations["molecule_type"] = guess_molecule(letters)
        # Biopython has warned of each location that it could not read.
        record.features = [f for f in record.features if f.location is not None]
        mark = header.find_mark(record)
        for feature in record.features:
            feature_reader.decode_notes(feature, len(record), is_circular(record))
            if mark:
                feature_reader.decode_export(feature, header.names_are_notes(mark))
        if mark:
            header.decode(record, mark, self._naming)
        elif not record.name or self._naming.prefer_stem:
            identifier = record.id if record.id not in (record.name, ".") else ""
            record.name = self._naming.choose(record.name)
            record.id = identifier or record.name
        return record
