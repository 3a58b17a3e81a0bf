"""`primer_bind` features into the primers packet, changing no more than the record has."""

import contextlib
import copy
import functools
import re
from collections.abc import Callable
from typing import NamedTuple

from Bio.Seq import reverse_complement
from Bio.SeqFeature import SeqFeature
from lxml import etree

from .._core.errors import Losses
from .._core.locations import Span, placement_of, unbroken_runs
from .._core.qualifiers import display_name, first, qualifiers_of
from . import binding, primers
from .features import span_from
from .markup import Editable, Element, apply_changes, number_new, replace_children
from .matching import bases_under, is_same, mark_of, match, place_of
from .packets import Context, Packet
from .record import marked
from .richtext import as_html, from_name, from_text
from .sequence import Sequence

_KEYS = ("label", "primer_sequence", "note")
_OLIGO = re.compile(r"[A-Za-z]+")
_LONGEST_SITE = 1000
_DEFAULTS = {
    "minContinuousMatchLen": "10",
    "allowMismatch": "1",
    "minMeltingTemperature": "40",
    "showAdditionalFivePrimeMatches": "1",
    "minimumFivePrimeAnnealing": "15",
}


class _Identity(NamedTuple):
    name: str
    oligo: str
    description: str

    def attributes(self) -> dict[str, str]:
        description = from_text(self.description) or as_html("")
        return {"name": from_name(self.name), "sequence": self.oligo, "description": description}


def start(root: Element) -> None:
    root.set("nextValidID", "0")
    etree.SubElement(root, "HybridizationParams", _DEFAULTS)


class PrimerWriter:
    def __init__(
        self, xml: Editable, old: Sequence, new: Sequence, context: Context, losses: Losses
    ) -> None:
        self._xml = xml
        self._old_sequence, self._sequence = old, new
        self._losses = losses
        self._sequence_changed = not old.has_letters_of(new)
        self._primers = list(primers.read(xml.root, len(old.letters), context))
        if not xml.old:
            start(xml.root)
        self._thresholds = primers.thresholds_of(xml.root)
        found = (f for primer, _, _ in self._primers for f in primers.features_of(primer))
        self._old = marked(found, xml.old[0].data if xml.old else b"")
        self._old_sites = [(i, s) for i, (_, _, sites) in enumerate(self._primers) for s in sites]
        self._twins = [binding.with_twins(element) for _, element, _ in self._primers]
        self._numbers = {_Identity(*p[:3]): i for i, (p, _, _) in enumerate(self._primers)}
        # For each old primer, and under None for new ones: the sites that it is to have.
        self._wanted: dict[int | None, dict[_Identity, list[Element]]] = {}

    def take(
        self, features: list[SeqFeature], is_kept: Callable[[SeqFeature], bool]
    ) -> list[SeqFeature]:
        """Take the features that can be stored as a primer's site, and return the others."""
        marks = set(map(mark_of, self._old))
        candidates = [
            feature
            for feature in features
            if feature.type == "primer_bind"
            and not is_kept(feature)
            and ("primer_sequence" in feature.qualifiers or mark_of(feature) in marks)
        ]
        taken = {
            id(feature)
            for feature, index in zip(candidates, match(candidates, self._old), strict=True)
            if self._add(feature, index)
        }
        return [feature for feature in features if id(feature) not in taken]

    def _add(self, feature: SeqFeature, index: int | None) -> bool:
        qualifiers = qualifiers_of(feature)
        name, oligo, description = (first(qualifiers, key) for key in _KEYS)
        identity = _Identity(name, "".join(oligo.split()), description)
        number = self._numbers.get(identity) if index is None else self._old_sites[index][0]
        if index is not None and not self._sequence_changed and is_same(feature, self._old[index]):
            sites: list[Element] | None = self._stored_sites(index)
        elif not _OLIGO.fullmatch(identity.oligo):
            return False
        else:
            extra = [k for k, v in qualifiers.items() if k not in _KEYS or v[1:] or v == [""]]
            # An old primer stays one. A new feature becomes one only if it loses nothing by that.
            sites = None if extra and index is None else self._sites(feature, identity.oligo, index)
            if sites and extra:
                self._losses.add("dropped qualifiers that a primer cannot hold", *extra)
        # Without a site it is still a primer, and an ordinary feature keeps its place.
        self._wanted.setdefault(number, {}).setdefault(identity, []).extend(sites or ())
        return sites is not None

    def _stored_sites(self, index: int) -> list[Element]:
        number, site = self._old_sites[index]
        return self._twins[number][site]

    def _sites(self, feature: SeqFeature, oligo: str, index: int | None) -> list[Element] | None:
        length = len(self._sequence.letters)
        place = self._one_stretch(feature)
        if place is None:
            return None
        span, strand = place
        template = bases_under(feature, self._sequence.letters)
        if index is not None and oligo == first(self._old[index].qualifiers, "primer_sequence"):
            old, stored = self._old[index], self._stored_sites(index)
            same_bases = template == bases_under(old, self._old_sequence.letters)
            if same_bases and place_of(feature) == place_of(old):
                return stored
            if same_bases and strand == primers.strand_of(stored[0]):
                with contextlib.suppress(ValueError):
                    return binding.moved(stored, span[0], len(self._old_sequence.letters), length)
        sites = binding.create(oligo, template, span, strand, length, self._thresholds)
        if sites and span_from(sites[0].get("location"), 0) != span:
            if index is None:
                return None
            self._losses.add("shortened primer sites to the bases that pair", display_name(feature))
        return sites

    def _one_stretch(self, feature: SeqFeature) -> tuple[Span, int] | None:
        costs, length = Losses(), len(self._sequence.letters)
        placement = placement_of(feature, length, costs)
        if placement is None or costs:
            return None
        runs = unbroken_runs(placement.spans, length, self._sequence.circular)
        return (runs[0], placement.strand) if len(runs) == 1 else None

    def packets(self) -> list[Packet]:
        elements = []
        for number, (primer, element, shown) in enumerate(self._primers):
            old = _Identity(*primer[:3])
            wanted = self._wanted.get(number)
            if wanted is None and (not shown or self._lost_its_sites(shown)):
                wanted = {old: []}
            twins = dict(self._twins[number])
            showing = [twin for site in shown for twin in twins.pop(site)]
            hidden = [
                t for s, group in twins.items() if not primers.is_simplified(s) for t in group
            ]
            for identity, sites in (wanted or {}).items():
                keeps_hidden = not self._sequence_changed and identity.oligo == old.oligo
                edited = element if len(wanted or ()) == 1 else copy.deepcopy(element)
                apply_changes(edited, old.attributes(), identity.attributes())
                if not keeps_hidden or sites != showing:
                    kept = dict.fromkeys(sites + hidden * keeps_hidden)
                    ordered = sorted(map(copy.deepcopy, kept), key=primers.is_simplified)
                    replace_children(edited, edited.findall("BindingSite"), ordered)
                if identity.oligo != old.oligo:
                    replace_children(edited, edited.findall("PrimerAnnotation"), [])
                elements.append(edited)
        for identity, sites in self._wanted.get(None, {}).items():
            elements.append(etree.Element("Primer", {"recentID": ""} | identity.attributes()))
            elements[-1].extend(sorted(sites, key=primers.is_simplified))
        old_elements = [element for _, element, _ in self._primers]
        if elements != old_elements:
            replace_children(self._xml.root, old_elements, elements)
            number_new(self._xml.root, elements)
        elif not self._xml.old:
            return []
        return self._xml.packets(self._losses, declared=True)

    @functools.cached_property
    def _searchable(self) -> str:
        letters = self._sequence.letters.upper().decode()
        return letters + letters[:_LONGEST_SITE] * self._sequence.circular

    def _lost_its_sites(self, shown: list[Element]) -> bool:
        """Tell a primer whose bases were cut away from one that the user deleted."""
        if not self._sequence_changed:
            return False
        letters = self._searchable
        annealed = (site.get("annealedBases", "").upper() for site in shown)
        return not any(
            bases in letters or reverse_complement(bases) in letters
            for bases in filter(str.isascii, annealed)
        )
