"""The qualifiers that have one meaning in every plasmid format."""

import functools
import re
from typing import Any, TypeAlias

from Bio.SeqFeature import SeqFeature

Value: TypeAlias = str | int
Qualifiers: TypeAlias = dict[str, list[Value]]

FORWARD_COLOR = "ApEinfo_fwdcolor"
REVERSE_COLOR = "ApEinfo_revcolor"
COLOR_KEYS = (FORWARD_COLOR, REVERSE_COLOR, "color")

_HEX_COLOR = re.compile(r"#([0-9a-f]{6}|[0-9a-f]{3})")
_NAMED_COLORS = {
    "black": "#000000",
    "blue": "#0000ff",
    "brown": "#a52a2a",
    "cyan": "#00ffff",
    "gray": "#808080",
    "green": "#008000",
    "grey": "#808080",
    "magenta": "#ff00ff",
    "orange": "#ffa500",
    "pink": "#ffc0cb",
    "purple": "#800080",
    "red": "#ff0000",
    "white": "#ffffff",
    "yellow": "#ffff00",
}


def qualifiers_of(feature: SeqFeature) -> Qualifiers:
    """Copy a feature's qualifiers as lists; users also give bare strings, numbers and None."""
    copied = {}
    for key, given in feature.qualifiers.items():
        values = given if isinstance(given, (list, tuple)) else [given]
        if values:
            copied[str(key)] = [_as_value(value) for value in values]
    return copied


def _as_value(value: Any) -> Value:
    if value is None:
        return ""
    return value if type(value) is int else str(value)


def first(qualifiers: Qualifiers, key: str) -> str:
    return str(qualifiers[key][0]) if qualifiers.get(key) else ""


def display_name(feature: SeqFeature) -> str:
    qualifiers = qualifiers_of(feature)
    keys = ("label", "name", "gene", "product", "locus_tag")
    names = (first(qualifiers, key) for key in keys)
    return next(filter(None, names), str(feature.type or "misc_feature"))


@functools.lru_cache(maxsize=256)
def as_color(value: Value) -> str | None:
    """Spell a colour as #rrggbb, if it is one."""
    text = str(value).strip().lower()
    if not _HEX_COLOR.fullmatch(text):
        return _NAMED_COLORS.get(text)
    return text if len(text) == 7 else "#" + "".join(digit * 2 for digit in text[1:])


def color_from(red: int, green: int, blue: int) -> str:
    return "#" + bytes([red, green, blue]).hex()


def channels_of(color: str) -> bytes:
    return bytes.fromhex(color[1:])


def add_color(qualifiers: Qualifiers, color: str) -> None:
    """Give a feature its colour, unless the file spells out these qualifiers itself."""
    qualifiers.setdefault(FORWARD_COLOR, [color])
    qualifiers.setdefault(REVERSE_COLOR, [color])


def take_color(qualifiers: Qualifiers, strand: int) -> str | None:
    """Find a feature's colour, and remove the qualifiers that say no more than that."""
    keys = (REVERSE_COLOR, *COLOR_KEYS) if strand < 0 else COLOR_KEYS
    color = next(filter(None, (as_color(first(qualifiers, key)) for key in keys)), None)
    has_both = FORWARD_COLOR in qualifiers and REVERSE_COLOR in qualifiers
    for key in COLOR_KEYS[: 2 if has_both else None]:
        if color and [as_color(value) for value in qualifiers.get(key, ())] == [color]:
            del qualifiers[key]
    return color


def take_direction(qualifiers: Qualifiers, feature: SeqFeature, strand: int) -> str:
    """Tell forward, reverse, none or both, and remove the qualifier that says so."""
    if strand < 0:
        return "reverse"  # `extract` must not change, so the qualifier stays one
    if qualifiers.get("directionality") in (["none"], ["both"]):
        return str(qualifiers.pop("directionality")[0])
    location: Any = feature.location
    return "forward" if any(part.strand for part in location.parts) else "none"
