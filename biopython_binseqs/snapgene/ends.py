"""The properties packet: sticky ends and the number of the first base, both ways."""

from typing import Any

from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from .._core.ends import bases_at_ends, first_base_of, overhangs_of
from .._core.errors import Losses
from .._core.records import annotations_of
from .markup import Element, as_int, set_child

HELD = ("overhangs", "overhang_bases", "first_base")

_SIDES = ("Upstream", "Downstream")
_SITE_LENGTH = 6  # an end counts as the same while this many bases are


def annotations(root: Element) -> dict[str, Any]:
    stored = {child.tag: child.text for child in root}
    found: dict[str, Any] = {}
    overhangs = tuple(as_int(stored.get(side + "Stickiness", "0")) or 0 for side in _SIDES)
    if any(overhangs):
        found["overhangs"] = overhangs
    if "CountBasesFrom" in stored and (first := as_int(stored["CountBasesFrom"])) not in (None, 1):
        found["first_base"] = first
    return found


def start(root: Element) -> None:
    for field, text in (("Stickiness", "0"), ("Modification", "Unmodified")):
        for side in _SIDES:
            set_child(root, side + field, text)


def update(
    root: Element, record: SeqRecord, letters: bytes, old_letters: bytes | None, losses: Losses
) -> None:
    before = annotations(root)
    overhangs = overhangs_of(record)
    # Xdna states the overhanging bases, and may keep them outside the sequence.
    if any(overhangs) and (stated := annotations_of(record).get("overhang_bases")):
        included = bases_at_ends(letters.upper(), overhangs)
        if tuple(str(bases).upper() for bases in stated) != included:
            losses.add("dropped overhangs whose bases are not in the sequence")
            overhangs = (0, 0)
    # Restriction sites read the same on both strands, so their bases do not show a flip.
    flipped = (
        old_letters not in (None, letters) and Seq(letters).reverse_complement() == old_letters
    )
    ends = zip(_SIDES, (1, -1), before.get("overhangs", (0, 0)), overhangs, strict=True)
    for side, step, old, new in ends:
        size = max(abs(old), _SITE_LENGTH)
        end = slice(size) if step > 0 else slice(-size, None)
        moved = old_letters is not None and (
            flipped or old_letters[end].upper() != letters[end].upper()
        )
        if moved and new == old != 0:
            losses.add("dropped the overhang of an end that has changed", side.lower())
            new = 0
        if moved or new != old:
            set_child(root, side + "EnzymeName", "")
        if new != old:
            set_child(root, side + "Stickiness", str(new))
    if old_letters != letters:
        set_child(root, "OriginalFirstBase", "")
    first = first_base_of(record)
    if first != before.get("first_base", 1):
        set_child(root, "CountBasesFrom", "" if first == 1 else str(first))
