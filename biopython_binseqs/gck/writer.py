"""Records to GCK files."""

from typing import Any

from Bio.SeqFeature import ExactPosition, SeqFeature
from Bio.SeqRecord import SeqRecord

from .._core.errors import Losses
from .._core.legacy_text import Encoder, LegacyTextWriter, encode_file
from .._core.locations import Span, single_ranges
from .._core.qualifiers import channels_of, display_name, qualifiers_of, take_color, take_direction
from .._core.records import (
    declared_molecule,
    guess_molecule,
    is_circular,
    report_unheld,
    residues_of,
    title_of,
)
from .._core.text import one_line
from . import layout
from .reader import SITE_TYPE


class GckWriter(LegacyTextWriter):
    """Write one record as a Gene Construction Kit file.

    Features of type `restrict_site` become restriction sites. Text is in `encoding`; by
    default in the one that the record was read in, else in UTF-8.
    """

    _format = "GCK"

    def _encode(self, record: SeqRecord, losses: Losses) -> bytes:
        letters = residues_of(record)
        old_encoding, old_name, old_title = vars(record).get("_gck", (None, None, None))
        same_naming = old_title is not None and (record.id, record.description) == (
            old_name,
            old_title,
        )
        title = old_title if same_naming else title_of(record)
        file = encode_file(
            lambda encode: _file(record, letters, title, encode),
            self._encoding,
            old_encoding,
            losses,
        )
        if declared_molecule(record) not in (None, guess_molecule(letters)):
            losses.add("dropped annotations", "molecule_type")
        report_unheld(record, (), losses)
        return layout.build(file)


def _file(record: SeqRecord, letters: bytes, title: str, encode: Encoder) -> layout.File:
    name = encode(title, "description", layout.LONGEST_NAME)
    file = layout.File(letters, [], [], name, is_circular(record))
    for feature in record.features:
        entries = file.sites if feature.type == SITE_TYPE else file.features
        ranges = _ranges(feature, len(letters), file.circular, encode.losses)
        if len(entries) + len(ranges) > layout.MOST_ENTRIES:
            encode.losses.add("dropped the features past 65535", display_name(feature))
        else:
            entries += [_entry(feature, span, strand, encode) for span, strand in ranges]
    return file


def _ranges(
    feature: SeqFeature, length: int, circular: bool, losses: Losses
) -> list[tuple[Span, int]]:
    """Equal ends mean a place between two bases here, so a whole circle takes two entries."""
    parts: Any = feature.location.parts if feature.location is not None else []
    if len(parts) == 1 and not parts[0].ref:
        start, end = parts[0].start, parts[0].end
        if type(start) is type(end) is ExactPosition and 0 <= start == end <= length:
            return [((int(start), int(end)), -1 if parts[0].strand == -1 else 1)]
    ranges = []
    for (start, end), strand in single_ranges(feature, length, circular, losses):
        if start == end:
            losses.add("split whole-circle features at the origin", display_name(feature))
            ranges += [((start, length), strand), ((0, end), strand)][::strand]
        else:
            ranges.append(((start, end), strand))
    return ranges


def _entry(feature: SeqFeature, span: Span, strand: int, encode: Encoder) -> layout.Entry:
    owner = display_name(feature)
    losses = encode.losses
    qualifiers = qualifiers_of(feature)
    color, direction = None, "none"
    if feature.type != SITE_TYPE:
        color = take_color(qualifiers, strand)
        direction = take_direction(qualifiers, feature, strand)
    elif strand < 0:
        losses.add("dropped the strand of restriction sites", owner)
    labels, notes = qualifiers.pop("label", []), qualifiers.pop("note", [])
    if qualifiers or labels[1:]:
        losses.add("dropped qualifiers", *qualifiers, *(["label"] if labels[1:] else []))
        losses.add("from the features", owner)
    if notes[1:]:
        losses.add("joined several notes into one", owner)
    if feature.type not in ("CDS", "misc_feature", SITE_TYPE, ""):
        losses.add("changed feature types to misc_feature", str(feature.type))
    return layout.Entry(
        *span,
        name=encode(one_line(str(labels[0])), owner, layout.LONGEST_NAME) if labels else None,
        comment=encode("; ".join(map(str, notes)), owner) if notes else None,
        is_cds=feature.type == "CDS",
        direction=layout.DIRECTIONS.index(direction),
        color=channels_of(color or "#000000"),
    )
