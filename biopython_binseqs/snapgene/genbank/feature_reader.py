"""Turning a feature that Biopython read from an export into what the SnapGene file had."""

from collections.abc import Callable
from typing import Any, TypeVar

from Bio.SeqFeature import SeqFeature

from ..._core.errors import Losses
from ..._core.locations import join_over_origin, location_from, placement_of, unbroken_runs
from ..._core.qualifiers import Qualifiers, first
from ..segments import Drawing, Segment, add_drawing, add_name
from ..values import NUMBER_KEYS, as_number
from . import format_notes
from .format_notes import FormatNote

T = TypeVar("T")


def decode_notes(feature: SeqFeature, length: int, circular: bool) -> None:
    """Replace SnapGene's notes with the qualifiers that they stand for."""
    qualifiers: Qualifiers = feature.qualifiers
    if "primer_sequence" in qualifiers:
        oligos = qualifiers["primer_sequence"]
        qualifiers["primer_sequence"] = ["".join(str(oligo).split()) for oligo in oligos]
    if feature.type == "primer_bind" and (oligo := _take(qualifiers, format_notes.parse_primer)):
        qualifiers["primer_sequence"] = [oligo, *qualifiers.get("primer_sequence", ())]

    def fitting(note: str) -> Drawing | None:
        parsed = format_notes.parse(note)
        return parsed and _drawing(parsed, feature, length, circular)

    if drawing := _take(qualifiers, fitting):
        add_drawing(qualifiers, *drawing, length)
        vars(feature)["_snapgene"] = None  # so any lack of colour is meant


def decode_export(feature: SeqFeature, name_is_first_note: bool) -> None:
    """Read the name, and the numbers, as the SnapGene reader has them."""
    qualifiers: Qualifiers = feature.qualifiers
    key = "note" if name_is_first_note else "label"
    name = first(qualifiers, key)
    if name:
        _remove(qualifiers, key, 0)
    add_name(qualifiers, name or first(qualifiers, "label") or feature.type)
    for key in NUMBER_KEYS:
        if key in qualifiers:
            qualifiers[key] = [as_number(value) for value in qualifiers[key]]
    location: Any = feature.location
    for part in location.parts:
        part.strand = part.strand or 1


def has_implicit_direction(kind: str, qualifiers: Qualifiers) -> bool:
    return kind == "CDS" or "translation" in qualifiers or "direction" in qualifiers


def _take(qualifiers: Qualifiers, parse: Callable[[str], T | None]) -> T | None:
    """Remove the last note that can be parsed; tools that save a file again add theirs after it."""
    notes = qualifiers.get("note", [])
    for index in reversed(range(len(notes))):
        if found := parse(str(notes[index])):
            _remove(qualifiers, "note", index)
            return found
    return None


def _remove(qualifiers: Qualifiers, key: str, index: int) -> None:
    del qualifiers[key][index]
    if not qualifiers[key]:
        del qualifiers[key]


def _drawing(note: FormatNote, feature: SeqFeature, length: int, circular: bool) -> Drawing | None:
    """None means that the note does not describe this feature, and so stays a note."""
    placement = placement_of(feature, length, Losses())
    if placement is None:
        return None
    spans, strand = placement
    joined = join_over_origin(spans, length) if circular else spans
    listed = format_notes.spans_of(note)
    if not listed:
        segments = [Segment(span, note.color) for span in joined]
    elif same_count := next((s for s in (joined, spans) if len(s) == len(listed)), None):
        # The location counts, since other tools move features and leave their notes.
        segments = [
            s._replace(span=span) for s, span in zip(note.segments, same_count, strict=True)
        ]
    elif unbroken_runs(listed, length, circular) == unbroken_runs(spans, length, circular):
        # Older versions merge segments that touch.
        try:
            feature.location = location_from(listed, strand, length)
        except ValueError:
            return None
        segments = note.segments
    else:
        return None
    direction = note.direction or format_notes.direction_of_arrow(
        first(feature.qualifiers, "direction")
    )
    if strand < 0:
        direction = "reverse"
    elif direction != "both":
        directed = direction or has_implicit_direction(feature.type, feature.qualifiers)
        direction = "forward" if directed else "none"
    return Drawing(segments, direction, note.cuts)
