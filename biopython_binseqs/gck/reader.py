"""GCK files to records."""

from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord

from .._core.errors import excerpt
from .._core.legacy_text import Decoder, LegacyTextIterator
from .._core.locations import Location, location_from
from .._core.qualifiers import Qualifiers, add_color, color_from
from .._core.records import guess_molecule, topology
from .._core.source import Source
from .._core.text import one_line
from . import layout

SITE_TYPE = "restrict_site"  # a GenBank key has at most 15 letters
NAME_PREFIX = "Construct:"


class GckIterator(LegacyTextIterator):
    """Read a Gene Construction Kit file.

    `sites` adds the restriction sites, after the features.
    `encoding` overrides the guess among UTF-8, Mac Roman and Windows-1252.
    `name_from_file` names the record after the file instead of the construct.
    """

    _format = "GCK"

    def __init__(
        self,
        source: Source,
        *,
        sites: bool = False,
        encoding: str | None = None,
        name_from_file: bool = False,
    ) -> None:
        self._sites = sites
        super().__init__(source, encoding=encoding, name_from_file=name_from_file)

    def _check_head(self, head: bytes, size: int | None) -> None:
        layout.check_head(head, size, self._origin)

    def _parse(self, data: bytes) -> SeqRecord:
        file = layout.parse(data, self._origin)
        decode = Decoder(self._encoding, file.strings(), self._origin)
        title = one_line(decode(file.name, file.name_offset)).strip()
        name = self._name(title.removeprefix(NAME_PREFIX))
        record = SeqRecord(Seq(file.letters), id=name, name=name, description=title)
        record.annotations["molecule_type"] = guess_molecule(file.letters)
        record.annotations["topology"] = topology(file.circular)
        entries = [(entry, "CDS" if entry.is_cds else "misc_feature") for entry in file.features]
        if self._sites:
            entries += [(entry, SITE_TYPE) for entry in file.sites]
        for entry, kind in entries:
            qualifiers = _qualifiers(entry, kind, decode)
            try:
                location = _location(entry, len(file.letters))
            except ValueError as error:
                self._origin.warn(entry.offset, f"skipped feature {excerpt(entry.name)}: {error}")
            else:
                record.features.append(SeqFeature(location, kind, qualifiers=qualifiers))
        vars(record)["_gck"] = (decode.encoding, name, title)
        return record


def _location(entry: layout.Entry, length: int) -> Location:
    strand = -1 if entry.direction == layout.DIRECTIONS.index("reverse") else 1
    if entry.start == entry.end <= length:
        return SimpleLocation(entry.start, entry.end, strand)
    return location_from([(entry.start, entry.end or length)], strand, length)


def _qualifiers(entry: layout.Entry, kind: str, decode: Decoder) -> Qualifiers:
    qualifiers: Qualifiers = {}
    for key, string in (("label", entry.name), ("note", entry.comment)):
        if string is not None:
            qualifiers[key] = [one_line(decode(string, entry.offset))]
    if kind != SITE_TYPE:
        add_color(qualifiers, color_from(*entry.color))
        for direction in ("none", "both"):
            if entry.direction == layout.DIRECTIONS.index(direction):
                qualifiers["directionality"] = [direction]
    return qualifiers
