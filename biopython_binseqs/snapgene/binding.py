"""The `BindingSite` elements of a primer: new ones, and old ones in a new place."""

import copy
from difflib import SequenceMatcher

from Bio.SeqUtils.MeltingTemp import Tm_NN
from lxml import etree

from .._core.locations import Span
from .features import span_from
from .markup import Element
from .primers import Thresholds, is_simplified, strand_of

_LONGEST_ALIGNED = 500


def create(
    oligo: str, template: str, span: Span, strand: int, length: int, thresholds: Thresholds
) -> list[Element] | None:
    """Lay the oligo on the bases of its site. None means that SnapGene would not show it."""
    pairings = _pairings(oligo.upper().replace("U", "T"), template)
    annealed = "".join(oligo[at : at + size] for at, _, size in pairings)
    temperature = _melting_temperature(annealed)
    if temperature is None or temperature < thresholds.temperature:
        return None
    if max(size for _, _, size in pairings) < thresholds.length:
        return None
    components, position = [], 0
    for at, passed, size in [*pairings, (len(oligo), 0, 0)]:
        if position < at:
            components.append(etree.Element("Component", bases=oligo[position:at]))
        position = at + size
        if size:
            low = span[0] + passed if strand > 0 else span[1] - passed - size
            paired = {"hybridizedRange": _range((low, low + size), length)}
            components.append(etree.Element("Component", paired, bases=oligo[at:position]))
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


def _pairings(oligo: str, template: str) -> list[tuple[int, int, int]]:
    """The stretches that pair: start in the oligo, start in the site, and length."""
    if template and (start := oligo.rfind(template)) >= 0:
        return [(start, 0, len(template))]
    if max(len(oligo), len(template)) > _LONGEST_ALIGNED:
        return []
    blocks = SequenceMatcher(None, oligo, template, autojunk=False).get_matching_blocks()[:-1]
    spans_the_site = blocks and blocks[0].b == 0 and blocks[-1].b + blocks[-1].size == len(template)
    return list(blocks) if spans_the_site else []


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
