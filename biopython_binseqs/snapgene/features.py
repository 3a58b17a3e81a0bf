"""The features packet to SeqFeatures."""

import functools
from collections.abc import Iterator

from Bio.SeqFeature import SeqFeature

from .._core.errors import excerpt
from .._core.locations import Span, location_from
from .._core.qualifiers import Qualifiers, as_color
from . import values
from .markup import Element, as_int
from .packets import Context
from .richtext import to_name
from .segments import Segment, add_drawing, add_name

DIRECTIONS = {"0": "none", "1": "forward", "2": "reverse", "3": "both"}
_CODON_STARTS: dict[str | None, int] = {"2": 2, "-2": 2, "3": 3, "-3": 3}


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
    get = element.get
    segments = []
    qualifiers: Qualifiers = {}
    for child in element[:]:
        tag = child.tag
        if tag in values.QUALIFIER_TAGS:
            key = to_key(child.get("name"))
            if found := values.read_all(child, key):
                qualifiers[key] = qualifiers[key] + found if key in qualifiers else found
        elif tag == "Segment" and child.get("type") != "gap":
            name = child.get("name")
            span, color = span_from(child.get("range"), 1), as_color(child.get("color", ""))
            segments.append(Segment(span, color, to_name(name) if name else ""))
    direction = DIRECTIONS.get(get("directionality", "0"), "none")
    cuts = []
    if arrows := get("cleavageArrows"):
        cuts = [cut for cut in map(as_int, arrows.split(",")) if cut is not None]
    strand = -1 if direction == "reverse" else 1
    location = location_from([segment[0] for segment in segments], strand, length)
    if "translation" in qualifiers:
        _clean_translation(qualifiers, get("translateFirstCodonAsMet") == "1")
    # SnapGene leaves codon_start at 1 and keeps the real offset in the reading frame.
    if (frame := get("readingFrame")) in _CODON_STARTS:
        qualifiers["codon_start"] = [_CODON_STARTS[frame]]
    add_name(qualifiers, to_name(get("name", "")))
    add_drawing(qualifiers, segments, direction, cuts, length)
    feature = SeqFeature(location, to_key(get("type"), "misc_feature"))
    feature.qualifiers = qualifiers
    return feature


@functools.lru_cache(maxsize=256)
def to_key(name: str | None, default: str = "note") -> str:
    """A qualifier's name or a feature's type."""
    return to_name(name or "").strip() or default


def _clean_translation(qualifiers: Qualifiers, starts_with_met: bool) -> None:
    """Commas mark the borders of segments, and `?` an ambiguous codon."""
    cleaned = [
        str(stored).replace(",", "").replace("?", "X").removesuffix("*")
        for stored in qualifiers["translation"]
    ]
    qualifiers["translation"] = [
        "M" + protein[1:] if starts_with_met and protein else protein for protein in cleaned
    ]
