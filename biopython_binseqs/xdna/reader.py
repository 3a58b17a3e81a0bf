"""Xdna files to records."""

from typing import Any, NamedTuple

from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature
from Bio.SeqRecord import SeqRecord

from .._core.errors import excerpt
from .._core.legacy_text import Decoder, LegacyTextIterator
from .._core.locations import location_from
from .._core.qualifiers import Qualifiers, add_color, color_from
from .._core.records import comment_of, guess_molecule, topology
from .._core.signatures import XDNA_HEADER
from .._core.text import one_line, unix_lines
from . import description, layout


class AsRead(NamedTuple):
    """What a record has no field for, kept on it so that rewriting changes no more than needed."""

    file: layout.File
    encoding: str
    comment: str
    naming: tuple[str | None, ...]


def naming_of(record: SeqRecord) -> tuple[str | None, ...]:
    """The fields that come from the file's comment."""
    return record.id, record.name, record.description, comment_of(record)


class XdnaIterator(LegacyTextIterator):
    """Read a DNA Strider or Serial Cloner file.

    `encoding` overrides the guess among UTF-8, Mac Roman and Windows-1252.
    `name_from_file` names the record after the file instead of the comment's first word.
    """

    _format = "Xdna"

    def _check_head(self, head: bytes, size: int | None) -> None:
        layout.check_head(head, size, self._origin)

    def _parse(self, data: bytes) -> SeqRecord:
        file = layout.parse(data, self._origin)
        decode = Decoder(self._encoding, file.strings(), self._origin)
        comment = decode(file.comment, XDNA_HEADER.size + len(file.letters))
        name = self._name(comment)
        record = SeqRecord(
            Seq(file.letters),
            id=name,
            name=name,
            description=one_line(comment).strip(),
            annotations=_annotations(file, comment),
        )
        for entry in file.entries:
            texts = [decode(string, entry.offset) for string in entry[:3]]
            try:
                record.features.append(self._feature(entry, texts, len(file.letters)))
            except ValueError as error:
                self._origin.warn(entry.offset, f"skipped feature {excerpt(texts[0])}: {error}")
        bare_file = file._replace(letters=b"", entries=())
        vars(record)["_xdna"] = AsRead(bare_file, decode.encoding, comment, naming_of(record))
        return record

    def _feature(self, entry: layout.Entry, texts: list[str], length: int) -> SeqFeature:
        name, text, kind = texts
        start, end = int(entry.start), int(entry.end)
        if entry.flags.forward:
            location = location_from([(start - 1, end)], 1, length)
        else:
            location = location_from([(end - 1, start)], -1, length)
        qualifiers: Qualifiers = {"label": [one_line(name)]} if name else {}
        description.parse(text, qualifiers)
        if entry.flags.forward and not entry.flags.arrow:
            qualifiers.setdefault("directionality", ["none"])
        if entry.color:
            try:
                red, green, blue = map(int, entry.color.rstrip(b", ").split(b","))
                add_color(qualifiers, color_from(red, green, blue))
            except ValueError:
                self._origin.warn(entry.offset, f"expected r,g,b, found {excerpt(entry.color)}")
        feature = SeqFeature(
            location, one_line(kind).strip() or "misc_feature", qualifiers=qualifiers
        )
        vars(feature)["_xdna"] = (entry, text)
        return feature


def _annotations(file: layout.File, comment: str) -> dict[str, Any]:
    annotations: dict[str, Any] = {
        "molecule_type": layout.MOLECULES[file.header.kind] or guess_molecule(file.letters),
        "topology": topology(file.header.circular),
    }
    lines = unix_lines(comment).strip()
    if "\n" in lines:
        annotations["comment"] = lines
    if file.header.bases_below_one:
        annotations["first_base"] = -file.header.bases_below_one
    if file.left.overhang or file.right.overhang:
        annotations["overhangs"] = (file.left.overhang, file.right.overhang)
        annotations["overhang_bases"] = (file.left.bases.decode(), file.right.bases.decode())
    return annotations
