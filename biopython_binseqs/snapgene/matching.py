"""Finding which feature of the old file each feature of an edited record used to be."""

import collections
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from Bio.Seq import reverse_complement
from Bio.SeqFeature import SeqFeature

from .._core.qualifiers import qualifiers_of


def match(new: Sequence[SeqFeature], old: Sequence[SeqFeature]) -> list[int | None]:
    """Give each new feature's index in `old`, if it has one.

    Slicing and rotation copy features without the reader's mark, so likeness decides the rest.
    """
    found: list[int | None] = [None] * len(new)
    free = dict.fromkeys(range(len(old)))
    marks = [mark for mark in map(mark_of, new) if mark]
    # A copy has its original's mark, so then the one that is unchanged goes first.
    for key in _KEYS if len(set(marks)) == len(marks) else (_whole, *_KEYS):
        if not free:
            break
        candidates: dict[Hashable, collections.deque[int]] = {}
        for index in free:
            candidates.setdefault(key(old[index]), collections.deque()).append(index)
        for position, feature in enumerate(new):
            if found[position] is None and (alike := candidates.get(key(feature))):
                found[position] = index = alike.popleft()
                del free[index]
    return found


def is_same(feature: SeqFeature, old: SeqFeature) -> bool:
    return (
        feature.type == old.type
        and place_of(feature) == place_of(old)
        and (feature.qualifiers == old.qualifiers or qualifiers_of(feature) == old.qualifiers)
    )


def place_of(feature: SeqFeature) -> str:
    """Unlike `==` on locations, this tells a fuzzy position from an exact one."""
    return repr(feature.location)


def bases_under(feature: SeqFeature, letters: bytes) -> str:
    """In upper case and reading order. Parts that are not on these letters give none."""
    location: Any = feature.location
    pieces = []
    for part in location.parts:
        if isinstance(part.start, int) and isinstance(part.end, int) and not part.ref:
            piece = letters[part.start : part.end].upper().replace(b"U", b"T").decode()
            pieces.append(reverse_complement(piece) if part.strand == -1 else piece)
    return "".join(pieces)


def mark_of(feature: SeqFeature) -> Hashable:
    return getattr(feature, "_snapgene", None)


def _whole(feature: SeqFeature) -> Hashable:
    return _content(feature), place_of(feature)


def _content(feature: SeqFeature) -> Hashable:
    return feature.type, repr(sorted(qualifiers_of(feature).items()))


def _label(feature: SeqFeature) -> Hashable:
    return feature.type, repr(qualifiers_of(feature).get("label"))


_KEYS: tuple[Callable[[SeqFeature], Hashable], ...] = (
    mark_of,
    _whole,
    lambda feature: (_label(feature), place_of(feature)),
    _content,
    _label,
)
