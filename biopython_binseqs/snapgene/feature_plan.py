"""A SeqFeature as the attributes, segments and qualifiers that SnapGene would store."""

import functools
import itertools
from typing import Any, NamedTuple

from Bio.Data import CodonTable
from Bio.Seq import translate
from Bio.SeqFeature import SeqFeature

from .._core.errors import Losses
from .._core.locations import Span, placement_of
from .._core.qualifiers import Qualifiers, display_name, first, take_direction
from . import values
from .features import DIRECTIONS
from .markup import as_int
from .matching import bases_under
from .richtext import from_name
from .segments import Drawing, take_drawing, take_name
from .sequence import Sequence

START_RESIDUES = ("V", "L", "I")  # what the other start codons give inside a gene

_DEFAULT_COLOR = "#a6acb3"  # SnapGene's
_NO_COLOR = "noColor"
_DIRECTION_NUMBERS = {direction: number for number, direction in DIRECTIONS.items()}
_GENETIC_CODES = {11: "8"}  # SnapGene's own numbers; files show only this one


class Plan(NamedTuple):
    attributes: dict[str, str]
    segments: list[dict[str, str]]
    qualifiers: Qualifiers


def plan_for(
    feature: SeqFeature,
    qualifiers: Qualifiers,
    sequence: Sequence,
    losses: Losses,
    *,
    is_new: bool,
) -> Plan | None:
    """None means that it has no place on the sequence. Only a new feature gets defaults."""
    length = len(sequence.letters)
    placement = placement_of(feature, length, losses)
    if placement is None:
        return None
    qualifiers = dict(qualifiers)
    name = take_name(qualifiers, display_name(feature) if is_new else "")
    direction = take_direction(qualifiers, feature, placement.strand)
    drawing = take_drawing(qualifiers, placement.spans, direction, length, sequence.circular)
    attributes = {"name": from_name(name)}
    if direction != "none":
        attributes["directionality"] = _DIRECTION_NUMBERS[direction]
    attributes["type"] = from_name(feature.type or "misc_feature")
    if direction == "reverse":
        attributes["swappedSegmentNumbering"] = "1"
    spans = [segment.span for segment in drawing.segments]
    overlaps = any(a[0] < b[1] and b[0] < a[1] for a, b in itertools.pairwise(spans))
    attributes["allowSegmentOverlaps"] = "1" if overlaps else "0"
    if drawing.cuts:
        attributes["cleavageArrows"] = ",".join(map(str, drawing.cuts))
    attributes["consecutiveTranslationNumbering"] = "1"
    coding = feature.type == "CDS" and not qualifiers.keys() & {"pseudo", "pseudogene"}
    translated = sequence.molecule != "protein" and (coding or "translation" in qualifiers)
    if translated:
        bases = bases_under(feature, sequence.letters)
        protein = protein_of(bases, qualifiers)
        if is_new and "translation" not in qualifiers:
            _add_translation(qualifiers, bases, protein)
        _plan_translation(attributes, qualifiers, protein, placement.strand)
    elif "translation" in qualifiers:
        _plan_translation({}, qualifiers, "", 0)
    # SnapGene draws a feature without a colour as a line, which suits only some.
    is_line = not is_new or hasattr(feature, "_snapgene") or "primer_sequence" in qualifiers
    return Plan(attributes, _segments(drawing, sequence, translated, is_line), qualifiers)


def protein_of(bases: str, qualifiers: Qualifiers) -> str:
    """Translate as the qualifiers say, or give nothing if the bases are not codons."""
    table = _codon_table(first(qualifiers, "transl_table"))
    bases = bases[{"2": 1, "3": 2}.get(first(qualifiers, "codon_start"), 0) :]
    try:
        return str(translate(bases[: len(bases) // 3 * 3], table)) if table else ""
    except CodonTable.TranslationError:
        return ""


@functools.lru_cache(maxsize=64)
def _codon_table(number: str) -> Any:
    table = CodonTable.ambiguous_dna_by_id.get(as_int(number or "1") or 0)
    # In some tables it depends on the context whether a codon stops.
    unclear = table and any(codon in table.forward_table for codon in table.stop_codons)
    return None if unclear else table


def _add_translation(qualifiers: Qualifiers, bases: str, coded: str) -> None:
    """Add what `feature.translate` gives, if the bases are an open reading frame."""
    protein = coded.removesuffix("*")
    if protein and "*" not in protein:
        starts = bases[:3] in _codon_table(first(qualifiers, "transl_table")).start_codons
        is_whole = starts and protein != coded and len(bases) == 3 * len(coded)
        qualifiers["translation"] = ["M" + protein[1:] if is_whole else protein]


def _plan_translation(
    attributes: dict[str, str], qualifiers: Qualifiers, coded: str, strand: int
) -> None:
    frame = first(qualifiers, "codon_start")
    if strand and frame in ("2", "3") and len(qualifiers["codon_start"]) == 1:
        attributes["readingFrame"] = str(strand * int(frame))
        qualifiers["codon_start"] = [1]
    elif strand < 0:
        attributes["readingFrame"] = "-1"
    table = values.as_number(first(qualifiers, "transl_table"))
    if isinstance(table, int) and table in _GENETIC_CODES:
        attributes["geneticCode"] = _GENETIC_CODES[table]
    stored = [str(protein) for protein in qualifiers.get("translation", ())]
    if len(stored) == 1 and stored[0].startswith("M") and coded[:1] in START_RESIDUES:
        attributes["translateFirstCodonAsMet"] = "1"
        stored[0] = coded[0] + stored[0][1:]
    if stored:
        # The reader takes one star off the end.
        qualifiers["translation"] = [
            protein + "*" * (protein.endswith("*") or protein + "*" == coded) for protein in stored
        ]


def _segments(
    drawing: Drawing, sequence: Sequence, translated: bool, is_line: bool
) -> list[dict[str, str]]:
    needs_color = not is_line and not any(segment.color for segment in drawing.segments)
    planned = []
    first_span = before = drawing.segments[0].span
    for span, color, name in drawing.segments:
        if span is not first_span and (gap := _gap(before, span, first_span, sequence)):
            planned.append({"range": _range(gap), "color": _NO_COLOR, "type": "gap"})
        segment = {"name": from_name(name)} if name else {}
        color = _DEFAULT_COLOR if needs_color else color or _NO_COLOR
        segment |= {"range": _range(span), "color": color, "type": "standard"}
        if translated:
            segment["translated"] = "1"
        planned.append(segment)
        before = span
    return planned


def _gap(before: Span, after: Span, first_span: Span, sequence: Sequence) -> Span | None:
    if sequence.molecule == "protein" or before[1] == after[0]:
        return None  # real protein files leave plain holes
    if before[1] < after[0]:
        return before[1], after[0]
    length = len(sequence.letters)
    goes_round = sequence.circular and after[1] <= first_span[0]
    if not goes_round or (before[1], after[0]) == (length, 0):
        return None
    return before[1] % length, after[0] or length


def _range(span: Span) -> str:
    return f"{span[0] + 1}-{span[1]}"
