"""The primers packet to Primers and their `primer_bind` features."""

from collections.abc import Iterator
from typing import NamedTuple

from Bio.SeqFeature import SeqFeature

from .._core.errors import excerpt
from .._core.locations import Location, location_from
from .._core.qualifiers import Qualifiers
from .features import span_from
from .markup import Element, as_int
from .packets import Context
from .richtext import to_name, to_text


class Primer(NamedTuple):
    """`sites` are the locations that SnapGene shows, and empty if it binds nowhere."""

    name: str
    sequence: str
    description: str
    sites: tuple[Location, ...]


class Thresholds(NamedTuple):
    """A site that is shorter or melts lower is stored but not shown."""

    length: int
    temperature: int


def thresholds_of(root: Element) -> Thresholds:
    for element in root.iterchildren("HybridizationParams"):
        names = ("minContinuousMatchLen", "minMeltingTemperature")
        return Thresholds(*(as_int(element.get(name)) or 0 for name in names))
    return Thresholds(0, 0)


def read(
    root: Element, length: int, context: Context, offset: int = 0
) -> Iterator[tuple[Primer, Element, list[Element]]]:
    """Give each primer with its element and those of its sites."""
    thresholds = thresholds_of(root)
    for element in root.iterchildren("Primer"):
        name = to_name(element.get("name", ""))
        locations, sites = [], []
        for site in _shown_sites(element, thresholds):
            try:
                span = span_from(site.get("location"), 0)
                locations.append(location_from([span], strand_of(site), length))
                sites.append(site)
            except ValueError as error:
                context.warn(offset, f"skipped a site of primer {excerpt(name)}: {error}")
        oligo = "".join(element.get("sequence", "").split())
        description = to_text(element.get("description", ""))
        yield Primer(name, oligo, description, tuple(locations)), element, sites


def strand_of(site: Element) -> int:
    return -1 if site.get("boundStrand") == "1" else 1


def is_simplified(site: Element) -> bool:
    return site.get("simplified") == "1"


def _shown_sites(primer: Element, thresholds: Thresholds) -> Iterator[Element]:
    sites = list(primer.iterchildren("BindingSite"))
    # Most sites are stored twice. SnapGene's exports agree with the one that is not simplified.
    for site in [site for site in sites if not is_simplified(site)] or sites:
        annealed, temperature = site.get("annealedBases"), as_int(site.get("meltingTemperature"))
        too_short = annealed is not None and len(annealed) < thresholds.length
        if not too_short and (temperature is None or temperature >= thresholds.temperature):
            yield site


def features_of(primer: Primer) -> Iterator[SeqFeature]:
    fields = {"label": primer.name, "note": primer.description, "primer_sequence": primer.sequence}
    for location in primer.sites:
        qualifiers: Qualifiers = {key: [value] for key, value in fields.items() if value}
        yield SeqFeature(location, "primer_bind", qualifiers=qualifiers)
