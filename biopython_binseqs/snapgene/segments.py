"""A feature as SnapGene draws it, and the qualifiers that stand for the drawing."""

import itertools
import re
from typing import NamedTuple

from .._core.locations import Span, join_over_origin, span_length
from .._core.qualifiers import Qualifiers, Value, add_color, as_color, first, take_color

_NO_COLOR = "none"
_PART_START = re.compile(r"(?:^|;)([0-9]{1,9}):")
_OFFSET = re.compile(r"[0-9]{1,18}")


class Segment(NamedTuple):
    span: Span
    color: str | None = None
    name: str = ""


class Drawing(NamedTuple):
    """Segments in top-strand order, without gaps. A cut at n lies after base n."""

    segments: list[Segment]
    direction: str
    cuts: list[int]


def add_name(qualifiers: Qualifiers, name: str) -> None:
    """The name is the label, as in Biopython, unless the file has another label."""
    if name and name not in qualifiers.setdefault("label", [name]):
        qualifiers["name"] = [name, *qualifiers.get("name", ())]


def take_name(qualifiers: Qualifiers, fallback: str) -> str:
    """The reverse of `add_name`: what remains are qualifiers of their own."""
    labels, name = qualifiers.get("label", []), first(qualifiers, "name")
    if labels and name and name not in labels:
        qualifiers["name"] = qualifiers["name"][1:]
        if not qualifiers["name"]:
            del qualifiers["name"]
        return name
    name = first(qualifiers, "label")
    if name and len(labels) == 1:
        del qualifiers["label"]
    return name or fallback


def add_drawing(
    qualifiers: Qualifiers, segments: list[Segment], direction: str, cuts: list[int], length: int
) -> None:
    strand = -1 if direction == "reverse" else 1
    segments = segments[::strand]
    color = segments[0].color
    if len(segments) > 1 or segments[0].name:
        named = [f"{n}:{segment.name}" for n, segment in enumerate(segments, 1) if segment.name]
        if named:
            qualifiers.setdefault("parts", [";".join(named)])
        colors = [segment.color for segment in segments]
        color = next(filter(None, colors), None)
        if len(set(colors)) > 1:
            qualifiers.setdefault("segment_colors", [each or _NO_COLOR for each in colors])
    if color:
        add_color(qualifiers, color)
    if direction in ("none", "both"):
        qualifiers.setdefault("directionality", [direction])
    if cuts:
        # Counted within the feature, so that they stay right when the record is sliced.
        found = {_offset_of(cut, segments, strand, length) for cut in cuts}
        if offsets := sorted(offset for offset in found if offset is not None):
            qualifiers.setdefault("cleavage_offsets", [*offsets])


def take_drawing(
    qualifiers: Qualifiers, spans: list[Span], direction: str, length: int, circular: bool
) -> Drawing:
    """The reverse of `add_drawing`. Qualifiers that do not fit the spans stay as they are."""
    strand = -1 if direction == "reverse" else 1
    color = take_color(qualifiers, strand)
    listed = qualifiers.get("segment_colors", [])
    names = _names(qualifiers.get("parts", []))
    joined = join_over_origin(spans, length) if circular else spans
    if len(joined) >= max([len(listed), *names]):
        spans = joined
    colors = [as_color(each) for each in listed]
    if len(listed) == len(spans) and listed == [each or _NO_COLOR for each in colors]:
        del qualifiers["segment_colors"]
    else:
        colors = [color] * len(spans)
    if color and color != next(filter(None, colors), None):
        add_color(qualifiers, color)
    if names and max(names) <= len(spans):
        del qualifiers["parts"]
    else:
        names = {}
    segments = [
        Segment(span, colors[index], names.get(index + 1, ""))
        for index, span in enumerate(spans[::strand])
    ]
    stated = qualifiers.get("cleavage_offsets", [])
    found = [_cut_at(offset, segments, strand, length) for offset in stated]
    cuts = [] if None in found else [cut for cut in found if cut is not None]
    if cuts:
        del qualifiers["cleavage_offsets"]
    return Drawing(segments[::strand], direction, sorted(cuts))


def _names(parts: list[Value]) -> dict[int, str]:
    pieces = _PART_START.split(str(parts[0])) if len(parts) == 1 else [""]
    numbers = [0, *map(int, pieces[1::2])]
    if pieces[0] or not all(pieces[2::2]) or any(a >= b for a, b in itertools.pairwise(numbers)):
        return {}
    return dict(zip(numbers[1:], pieces[2::2], strict=True))


def _offset_of(cut: int, segments: list[Segment], strand: int, length: int) -> int | None:
    passed = 0
    for (start, end), _, _ in segments:
        size = span_length((start, end), length)
        distance = cut - start if strand > 0 else end - cut
        if distance < 0 and start >= end:
            distance += length
        if 0 <= distance <= size:
            return passed + distance
        passed += size
    return None


def _cut_at(offset: Value, segments: list[Segment], strand: int, length: int) -> int | None:
    if not _OFFSET.fullmatch(str(offset)):
        return None
    left = int(offset)
    for (start, end), _, _ in segments:
        size = span_length((start, end), length)
        if left <= size:
            cut = start + left if strand > 0 else end - left
            return cut if 0 <= cut <= length else cut % length
        left -= size
    return None
