"""The `BindingSite` elements of a primer: new ones, and old ones in a new place."""

import copy
import itertools

from Bio.SeqUtils.MeltingTemp import Tm_NN
from lxml import etree

from .._core.locations import Span
from .features import span_from
from .markup import Element
from .primers import Thresholds, is_simplified, strand_of


def create(
    oligo: str, template: str, span: Span, strand: int, length: int, thresholds: Thresholds
) -> list[Element] | None:
    """Lay the oligo on the bases of its site. None means that SnapGene would not show it."""
    bases = oligo.upper().replace("U", "T")
    start = bases.rfind(template)
    if start < 0:
        start = len(bases) - len(template)  # there are mismatches, so go by the 3' end
    if start < 0 or not template:
        return None
    paired = [a == b for a, b in zip(bases[start:], template, strict=False)]
    pairs = [False] * start + paired + [False] * (len(bases) - start - len(template))
    components, annealed, longest, position = [], "", 0, 0
    for is_paired, run in itertools.groupby(pairs):
        size = len(list(run))
        piece = oligo[position : position + size]
        attributes = {}
        if is_paired:
            passed = position - start
            low = span[0] + passed if strand > 0 else span[1] - passed - size
            attributes["hybridizedRange"] = _range((low, low + size), length)
            annealed, longest = annealed + piece, max(longest, size)
        components.append(etree.Element("Component", attributes, bases=piece))
        position += size
    temperature = _melting_temperature(annealed)
    binds = paired[0] and paired[-1] and longest >= thresholds.length
    if not binds or temperature is None or temperature < thresholds.temperature:
        return None
    site = etree.Element(
        "BindingSite",
        location=_range(span, length),
        boundStrand="1" if strand < 0 else "0",
        annealedBases=annealed,
        meltingTemperature=str(temperature),
    )
    site.extend(components)
    twin = etree.Element("BindingSite", {"simplified": "1"} | dict(site.items()))
    twin.extend(copy.deepcopy(components))
    return [site, twin]


def _melting_temperature(bases: str) -> int | None:
    """With these settings Biopython comes within about 2 degrees of SnapGene."""
    plain = "".join(base for base in bases.upper().replace("U", "T") if base in "ACGT")
    return round(Tm_NN(plain, dnac1=250, dnac2=0, saltcorr=5)) if len(plain) > 1 else None


def with_twins(site: Element, all_sites: list[Element]) -> list[Element]:
    """A site and its simplified copies, which share at least one end with it."""
    ends = site.get("location", "").split("-")
    twins = (
        other
        for other in all_sites
        if is_simplified(other)
        and not is_simplified(site)
        and strand_of(other) == strand_of(site)
        and any(map(str.__eq__, ends, other.get("location", "").split("-")))
    )
    return [site, *twins]


def moved(sites: list[Element], start: int, old_length: int, length: int) -> list[Element]:
    """Copy a site and its twins so that the site begins at `start`."""
    old_start, _ = span_from(sites[0].get("location"), 0)
    copies = copy.deepcopy(sites)
    for element in (element for site in copies for element in site.iter()):
        for name in ("location", "hybridizedRange"):
            if element.get(name):
                low, high = span_from(element.get(name), 0)
                first, last = (start + (at - old_start) % old_length for at in (low, high - 1))
                element.set(name, _range((first, last + 1), length))
    return copies


def _range(span: Span, length: int) -> str:
    return f"{span[0] % length}-{(span[1] - 1) % length}"
