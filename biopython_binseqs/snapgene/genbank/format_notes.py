"""The `/note` qualifiers in which SnapGene spells out a drawing or a primer, both ways."""

import itertools
import re
from typing import NamedTuple

from ..._core.locations import Span
from ..._core.qualifiers import as_color
from ..._core.text import one_line
from ..segments import Drawing, Segment

_NO_COLOR = "#------"
_COLOR = r"#[0-9a-fA-F]{6}|#-+"
_NUMBER = r"[0-9]{1,18}"
_ARROWS = {"forward": "RIGHT", "reverse": "LEFT", "both": "BOTH"}
_ADJECTIVES = {
    "forward": "forward directional ",
    "reverse": "reverse directional ",
    "both": "bidirectional ",
}

_SINGLE = re.compile(rf"color: ({_COLOR})(?:; direction: (LEFT|RIGHT|BOTH))?")
_SEVERAL = re.compile(
    rf"This ({'|'.join(_ADJECTIVES.values())})?feature has ([0-9]{{1,9}}) segments?:"
)
_SEGMENT = re.compile(rf" {_NUMBER}: ?({_NUMBER}) ?\.\. ?({_NUMBER}) ?/ ?({_COLOR})")
_CLEAVAGE = re.compile(rf";? ?Cleavage sites? after bases? ({_NUMBER}(?:, ?{_NUMBER})*)$")
_PRIMER = re.compile(r"color: [#\w ]{1,20}; sequence: ([A-Za-z ]+)(;.*)?")


class FormatNote(NamedTuple):
    """A note for one segment gives its colour alone. `direction` is None where none is stated."""

    color: str | None
    segments: list[Segment]
    direction: str | None
    cuts: list[int]


def parse(note: str) -> FormatNote | None:
    """The note's lines have been joined, and may have been wrapped anywhere before that."""
    if not note.startswith(("color: #", "This ")):
        return None
    text, cuts = " ".join(filter(None, note.split(" "))), []
    if cleavage := _CLEAVAGE.search(text):
        text, cuts = text[: cleavage.start()], [int(cut) for cut in cleavage[1].split(",")]
    if single := _SINGLE.fullmatch(text):
        return FormatNote(as_color(single[1]), [], _key_of(_ARROWS, single[2]), cuts)
    several = _SEVERAL.match(text)
    if several is None:
        return None
    lines = list(_SEGMENT.finditer(text, several.end()))
    if len(lines) != int(several[2]) or not lines or lines[0].start() != several.end():
        return None
    ends = [line.start() for line in lines[1:]] + [len(text)]
    segments = [
        Segment(
            (int(line[1]) - 1, int(line[2])),
            as_color(line[3]),
            text[line.end() : end].strip().removeprefix("/").strip(),
        )
        for line, end in zip(lines, ends, strict=True)
    ]
    return FormatNote(None, segments, _key_of(_ADJECTIVES, several[1]), cuts)


def _key_of(words: dict[str, str], word: str | None) -> str | None:
    return next((key for key, value in words.items() if value == word), None)


def direction_of_arrow(arrow: str) -> str | None:
    return _key_of(_ARROWS, arrow.upper())


def lines_for(drawing: Drawing, implicit_direction: bool) -> list[str]:
    direction = "none" if implicit_direction and drawing.direction != "both" else drawing.direction
    segments = drawing.segments
    if len(segments) == 1 and not segments[0].name:
        arrow = f"; direction: {_ARROWS[direction]}" if direction in _ARROWS else ""
        lines = [f"color: {segments[0].color or _NO_COLOR}{arrow}"]
    else:
        lines = [f"This {_ADJECTIVES.get(direction, '')}feature has {len(segments)} segments:"]
        for number, ((start, end), color, name) in zip(itertools.count(1), segments):
            fields = (f"{number}: {start + 1} .. {end}", color or _NO_COLOR, one_line(name))
            lines.append(" " + " / ".join(filter(None, fields)))
    if drawing.cuts:
        s = "s" * (len(drawing.cuts) > 1)
        lines.append(f"Cleavage site{s} after base{s} {', '.join(map(str, drawing.cuts))}")
    return lines


def spans_of(note: FormatNote) -> list[Span]:
    return [segment.span for segment in note.segments]


def parse_primer(note: str) -> str | None:
    """Give the oligo of a primer's note."""
    found = _PRIMER.fullmatch(note)
    return found[1].replace(" ", "") if found else None


def primer_note(oligo: str) -> str:
    return f"color: black; sequence: {oligo}"
