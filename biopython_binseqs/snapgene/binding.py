"""The `BindingSite` elements of a primer: new ones, and old ones in a new place."""

import copy
from collections.abc import Hashable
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
    # The site is only what pairs.
    unpaired = (pairings[0][1], len(template) - pairings[-1][1] - pairings[-1][2])[::strand]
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
        location=_range((span[0] + unpaired[0], span[1] - unpaired[1]), length),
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
    return list(SequenceMatcher(None, oligo, template, autojunk=False).get_matching_blocks()[:-1])


def _melting_temperature(bases: str) -> int | None:
    """With these settings Biopython comes within about 2 degrees of SnapGene."""
    plain = "".join(base for base in bases.upper().replace("U", "T") if base in "ACGT")
    return round(Tm_NN(plain, dnac1=250, dnac2=0, saltcorr=5)) if len(plain) > 1 else None


def with_twins(primer: Element) -> dict[Element, list[Element]]:
    """Give each site with its simplified copies, which share at least one end with it."""
    sites = primer.findall("BindingSite")
    groups = {site: [site] for site in sites}
    owners: dict[Hashable, Element] = {
        end: site for site in reversed(sites) if not is_simplified(site) for end in _ends(site)
    }
    owners |= {tuple(_ends(site)): site for site in sites if not is_simplified(site)}
    for twin in filter(is_simplified, sites):
        found = (owners[key] for key in (tuple(_ends(twin)), *_ends(twin)) if key in owners)
        if (owner := next(found, None)) is not None:
            groups[owner].append(twin)
    return groups


def _ends(site: Element) -> list[Hashable]:
    return [(strand_of(site), *end) for end in enumerate(site.get("location", "").split("-"))]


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
