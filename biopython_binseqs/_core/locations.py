"""Between Biopython's locations and the plain ranges that plasmid formats store."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

from Bio.SeqFeature import CompoundLocation, ExactPosition, SeqFeature, SimpleLocation

from .errors import Losses
from .qualifiers import display_name

Location: TypeAlias = SimpleLocation | CompoundLocation
# Zero-based and half-open. On a circle, start >= end runs over the origin.
Span: TypeAlias = tuple[int, int]

FUZZY_ENDS = "made fuzzy ends exact"

_KNOWN_FIELDS = vars(SimpleLocation(0, 1)).keys() == {"_start", "_end", "_strand", "ref", "ref_db"}


class Placement(NamedTuple):
    """Where a feature lies: spans in top-strand order, whatever the strand."""

    spans: list[Span]
    strand: int


def location_from(spans: Iterable[Span], strand: int, length: int) -> Location:
    """Build a location, with parts in reading order, from spans in top-strand order."""
    parts = []
    for start, end in spans:
        if not (0 <= start < length and 0 < end <= length):
            raise ValueError(f"expected a range within 1..{length}, found {start + 1}..{end}")
        if start < end:
            parts.append(_simple(start, end, strand))
        else:
            parts += [SimpleLocation(start, length, strand), SimpleLocation(0, end, strand)]
    if len(parts) == 1:
        return parts[0]
    if not parts:
        raise ValueError("expected a location, found none (Missing feature location)")
    return CompoundLocation(parts[::-1] if strand < 0 else parts)


def _simple(start: int, end: int, strand: int) -> SimpleLocation:
    """The constructor's checks take a tenth of the time to read a plasmid."""
    if not _KNOWN_FIELDS:
        return SimpleLocation(start, end, strand)
    location: Any = object.__new__(SimpleLocation)
    location._start = int.__new__(ExactPosition, start)
    location._end = int.__new__(ExactPosition, end)
    location._strand = strand
    location.ref = location.ref_db = None
    return location  # type: ignore[no-any-return]


def placement_of(feature: SeqFeature, length: int, losses: Losses) -> Placement | None:
    """Reduce a feature's location to exact spans on one strand, and report what that costs."""
    location: Any = feature.location
    costs = []
    spans, strands = [], []
    for part in location.parts if location is not None else ():
        if part.ref or part.ref_db:
            costs.append("dropped parts of locations on remote sequences")
            continue
        if not (isinstance(part.start, int) and isinstance(part.end, int)):
            costs.append("dropped parts of locations with unknown positions")
            continue
        if type(part.start) is not ExactPosition or type(part.end) is not ExactPosition:
            costs.append(FUZZY_ENDS)
        start, end = int(part.start), int(part.end)
        if start == end:
            costs.append("widened between-base locations to the flanking bases")
            start, end = start - 1, end + 1
        elif start < 0 or end > length:
            costs.append("cut locations at the end of the sequence")
        if max(start, 0) < min(end, length):
            spans.append((max(start, 0), min(end, length)))
            strands.append(-1 if part.strand == -1 else 1)
    if not spans:
        costs = ["dropped features with no exact place on this sequence, such as remote ones"]
    elif len(set(strands)) > 1:
        costs.append("put the parts of mixed-strand locations on one strand")
    if len(spans) > 1 and location.operator != "join":
        costs.append(f"wrote {location.operator}() locations as joins")
    for cost in costs:
        losses.add(cost, display_name(feature))
    if not spans:
        return None
    return Placement(spans[::-1] if strands[0] < 0 else spans, strands[0])


def join_over_origin(spans: list[Span], length: int) -> list[Span]:
    """Turn a span that ends at the origin and one that starts there into one."""
    joined: list[Span] = []
    for start, end in spans:
        if joined and start == 0 and joined[-1][1] == length and end <= joined[-1][0]:
            joined[-1] = (joined[-1][0], end)
        else:
            joined.append((start, end))
    return joined


def unbroken_runs(spans: list[Span], length: int, circular: bool) -> list[Span]:
    """Merge the spans that touch, so that each result is one stretch of bases."""
    runs: list[Span] = []
    for start, end in spans:
        if runs and runs[-1][1] == start:
            runs[-1] = (runs[-1][0], end)
        else:
            runs.append((start, end))
    return join_over_origin(runs, length) if circular else runs


def single_ranges(
    feature: SeqFeature, length: int, circular: bool, losses: Losses
) -> list[tuple[Span, int]]:
    """Place a feature in a format without joins: a span and strand for each stretch."""
    placement = placement_of(feature, length, losses)
    if placement is None:
        return []
    runs = unbroken_runs(placement.spans, length, circular)
    if len(runs) > 1:
        losses.add("split joins into one feature for each part", display_name(feature))
    return [(run, placement.strand) for run in runs[:: placement.strand]]


def span_length(span: Span, length: int) -> int:
    start, end = span
    return end - start if start < end else length - start + end
