"""The features packet to SeqFeatures."""

from collections.abc import Iterator

from Bio.SeqFeature import SeqFeature

from .._core.errors import excerpt
from .._core.locations import Span, location_from
from .._core.qualifiers import Qualifiers, as_color
from . import values
from .markup import Element, as_int
from .packets import Context
from .richtext import to_name
from .segments import Drawing, Segment, add_drawing, add_name

DIRECTIONS = {"0": "none", "1": "forward", "2": "reverse", "3": "both"}


def read(
    root: Element, length: int, context: Context, offset: int = 0
) -> Iterator[tuple[SeqFeature, Element]]:
    for element in root.iterchildren("Feature"):
        try:
            yield _feature(element, length), element
        except ValueError as error:
            context.warn(offset, f"skipped feature {excerpt(element.get('name'))}: {error}")


def span_from(text: str | None, first_base: int) -> Span:
    """Read `a-b`, which includes both ends."""
    start, dash, end = (text or "").partition("-")
    try:
        return int(start) - first_base, int(end if dash else start) - first_base + 1
    except ValueError:
        raise ValueError(f"expected a range such as 1-10, found {excerpt(text)}") from None


def _feature(element: Element, length: int) -> SeqFeature:
    attributes = dict(element.items())
    segments = []
    qualifiers: Qualifiers = {}
    for child in element:
        tag = child.tag
        if tag in values.QUALIFIER_TAGS:
            key = to_name(child.get("name") or "note")
            if found := values.read_all(child, key):
                qualifiers[key] = qualifiers[key] + found if key in qualifiers else found
        elif tag == "Segment":
            given = dict(child.items())
            if given.get("type") != "gap":
                span = span_from(given.get("range"), 1)
                name = to_name(given["name"]) if "name" in given else ""
                segments.append(Segment(span, as_color(given.get("color", "")), name))
    direction = DIRECTIONS.get(attributes.get("directionality", "0"), "none")
    cuts = []
    if "cleavageArrows" in attributes:
        numbers = map(as_int, attributes["cleavageArrows"].split(","))
        cuts = [number for number in numbers if number is not None]
    drawing = Drawing(segments, direction, cuts)
    location = location_from([segment.span for segment in segments], drawing.strand, length)
    if "translation" in qualifiers:
        _clean_translation(qualifiers, attributes.get("translateFirstCodonAsMet") == "1")
    # SnapGene leaves codon_start at 1 and keeps the real offset in the reading frame.
    frame = attributes.get("readingFrame", "").lstrip("+-")
    if frame in ("2", "3"):
        qualifiers["codon_start"] = [int(frame)]
    add_name(qualifiers, to_name(attributes.get("name", "")))
    add_drawing(qualifiers, drawing, length)
    feature = SeqFeature(location, to_name(attributes.get("type", "")).strip() or "misc_feature")
    feature.qualifiers = qualifiers
    return feature


def _clean_translation(qualifiers: Qualifiers, starts_with_met: bool) -> None:
    """Commas mark the borders of segments, and `?` an ambiguous codon."""
    cleaned = [
        str(stored).replace(",", "").replace("?", "X").removesuffix("*")
        for stored in qualifiers["translation"]
    ]
    qualifiers["translation"] = [
        "M" + protein[1:] if starts_with_met and protein else protein for protein in cleaned
    ]
