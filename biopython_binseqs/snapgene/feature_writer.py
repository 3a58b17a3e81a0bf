"""SeqFeatures into the features packet, changing no more of it than the record has changed."""

from Bio.SeqFeature import SeqFeature
from lxml import etree

from .._core.errors import Losses
from .._core.qualifiers import (
    COLOR_KEYS,
    FORWARD_COLOR,
    REVERSE_COLOR,
    Qualifiers,
    Value,
    as_color,
    first,
    qualifiers_of,
)
from . import features, values
from .feature_plan import START_RESIDUES, Plan, plan_for, protein_of
from .markup import Editable, Element, apply_changes, number_new, replace_children
from .matching import bases_under, is_same, mark_of, match, place_of
from .packets import Context, Packet
from .record import marked
from .richtext import from_name
from .sequence import Sequence

# SnapGene computes these: the first from the whole sequence, the others from the feature's bases.
_FROM_SEQUENCE = ("maxRunOn", "maxFusedRunOn")
_FROM_BASES = ("translationMW", "hitsStopCodon")


class FeatureWriter:
    def __init__(
        self, xml: Editable, old: Sequence, new: Sequence, context: Context, losses: Losses
    ) -> None:
        self._xml = xml
        self._old_sequence, self._sequence = old, new
        self._losses = losses
        self._sequence_changed = not old.has_letters_of(new)
        pairs = list(features.read(xml.root, len(old.letters), context))
        self._old = marked((feature for feature, _ in pairs), xml.old[0].data if xml.old else b"")
        self._old_elements = [element for _, element in pairs]
        self._with_oligo = {mark_of(f) for f in self._old if "primer_sequence" in f.qualifiers}

    def keeps(self, feature: SeqFeature) -> bool:
        """Whether the file has it as a feature, although it looks like a primer's site."""
        return mark_of(feature) in self._with_oligo

    def packets(self, wanted: list[SeqFeature]) -> list[Packet]:
        root = self._xml.root
        elements = []
        for feature, index in zip(wanted, match(wanted, self._old), strict=True):
            if index is None:
                element = self._create(feature)
            else:
                element = self._edit(self._old_elements[index], self._old[index], feature)
            if element is not None:
                elements.append(element)
        replaced = self._old_elements
        if self._sequence_changed and len(replaced) < len(root.findall("Feature")):
            self._losses.add("dropped features that could not be read")
            replaced = root.findall("Feature")
        if elements != replaced:
            replace_children(root, replaced, elements)
            number_new(root, root.findall("Feature"))
            if root.find("Feature") is None:
                return []  # as SnapGene does, and some readers fail on an empty packet
        return self._xml.packets(self._losses, declared=True)

    def _create(self, feature: SeqFeature) -> Element | None:
        plan = plan_for(feature, qualifiers_of(feature), self._sequence, self._losses, is_new=True)
        if plan is None:
            return None
        element = etree.Element("Feature", {"recentID": ""} | plan.attributes)
        element.extend(etree.Element("Segment", segment) for segment in plan.segments)
        for key, listed in plan.qualifiers.items():
            _set_qualifier(element, key, listed, [])
        return element

    def _edit(self, element: Element, old: SeqFeature, feature: SeqFeature) -> Element | None:
        """Plan the feature as it was and as it is, and apply only the difference."""
        if not self._sequence_changed and is_same(feature, old):
            return element
        if feature.location is None:
            return self._create(feature)
        qualifiers = qualifiers_of(feature)
        _follow_color_edit(qualifiers, old.qualifiers)
        moved = place_of(feature) != place_of(old)
        if moved or self._sequence_changed:
            apply_changes(element, dict.fromkeys(_FROM_SEQUENCE, ""), {})
        if self._refresh_translation(element, qualifiers, old, feature):
            apply_changes(element, dict.fromkeys(_FROM_BASES, ""), {})
        before = plan_for(old, old.qualifiers, self._old_sequence, Losses(), is_new=False)
        after = plan_for(feature, qualifiers, self._sequence, self._losses, is_new=False)
        if before is None or after is None:
            return None
        # The plan does not say how the file spelled these, so an edit restates them.
        restated = ["cleavageArrows"] if moved else []
        if any(qualifiers.get(key) != old.qualifiers.get(key) for key in ("label", "name")):
            restated.append("name")
            before.qualifiers["name"] = []
            _restate_label(element, before, after, qualifiers, old.qualifiers)
        if qualifiers.get("codon_start") != old.qualifiers.get("codon_start"):
            restated.append("readingFrame")
            before.qualifiers["codon_start"] = []
        protein = first(qualifiers, "translation")
        if protein != first(old.qualifiers, "translation") and not protein.startswith("M"):
            restated.append("translateFirstCodonAsMet")
        apply_changes(element, before.attributes | dict.fromkeys(restated, ""), after.attributes)
        _edit_segments(element, before.segments, after.segments)
        _edit_qualifiers(element, before.qualifiers, after.qualifiers, old.qualifiers, qualifiers)
        return element

    def _refresh_translation(
        self, element: Element, qualifiers: Qualifiers, old: SeqFeature, feature: SeqFeature
    ) -> bool:
        """Translate anew if the codons changed and the user left the old translation."""
        bases = bases_under(feature, self._sequence.letters)
        same_reading = all(qualifiers.get(k) == old.qualifiers.get(k) for k in values.NUMBER_KEYS)
        if same_reading and bases == bases_under(old, self._old_sequence.letters):
            return False
        stale = qualifiers.get("translation", []) == old.qualifiers.get("translation")
        if stale and self._sequence.molecule != "protein":
            protein = protein_of(bases, qualifiers).removesuffix("*")
            if protein[:1] in START_RESIDUES and element.get("translateFirstCodonAsMet") == "1":
                protein = "M" + protein[1:]
            if protein:
                qualifiers["translation"] = [protein]
            else:
                del qualifiers["translation"]
        return True


def _follow_color_edit(qualifiers: Qualifiers, old: Qualifiers) -> None:
    """A user who changes one of the colour qualifiers means the feature's colour."""
    untouched = [
        key for key in (*COLOR_KEYS, "segment_colors") if qualifiers.get(key) == old.get(key)
    ]
    edited = [as_color(first(qualifiers, key)) for key in COLOR_KEYS if key not in untouched]
    if any(edited) or "segment_colors" not in untouched:
        color = next(filter(None, edited), None)
        for key in (FORWARD_COLOR, REVERSE_COLOR):
            if key in untouched and color:
                qualifiers[key] = [color]
            elif key in untouched and "segment_colors" in qualifiers:
                qualifiers.pop(key, None)
        if "segment_colors" in untouched:
            qualifiers.pop("segment_colors", None)


def _restate_label(
    element: Element, before: Plan, after: Plan, qualifiers: Qualifiers, old: Qualifiers
) -> None:
    """Many files repeat the name in a label qualifier, which must then follow it."""
    if any(child.get("name") == "label" for child in element.iterchildren(*values.QUALIFIER_TAGS)):
        before.qualifiers["label"] = old.get("label", [])
        after.qualifiers["label"] = qualifiers.get("label", [])


def _edit_segments(
    element: Element, before: list[dict[str, str]], after: list[dict[str, str]]
) -> None:
    if before == after:
        return
    stored = element.findall("Segment")
    ranges = [segment.get("range") for segment in stored]
    if ranges == [plan["range"] for plan in before] and [plan["type"] for plan in before] == [
        plan["type"] for plan in after
    ]:
        for segment, old, new in zip(stored, before, after, strict=True):
            apply_changes(segment, old, new)
    else:
        replace_children(element, stored, [etree.Element("Segment", plan) for plan in after])


def _edit_qualifiers(
    element: Element, before: Qualifiers, after: Qualifiers, old: Qualifiers, new: Qualifiers
) -> None:
    stored: dict[str, list[Element]] = {}
    for child in element.iterchildren(*values.QUALIFIER_TAGS):
        stored.setdefault(features.to_key(child.get("name")), []).append(child)
    for key in dict.fromkeys([*after, *stored]):
        if before.get(key) != after.get(key) or old.get(key) != new.get(key):
            _set_qualifier(element, key, after.get(key, []), stored.get(key, []))


def _set_qualifier(element: Element, key: str, listed: list[Value], old: list[Element]) -> None:
    """Values that are still there keep their element, and with it their rich text."""
    kept: dict[Value, list[Element]] = {}
    for value in (value for qualifier in old for value in qualifier):
        if len(found := values.read_one(value)) == 1:
            kept.setdefault(found[0], []).append(value)
    qualifier = etree.Element("Q", name=from_name(key))
    for wanted, fresh in zip(listed, values.build(key, listed), strict=True):
        qualifier.append(kept[wanted].pop(0) if kept.get(wanted) else fresh)
    if old:
        replace_children(element, old, [qualifier] if listed else [])
    elif listed:
        element.append(qualifier)
