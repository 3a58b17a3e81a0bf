"""Edit scripts, which store an ancestor as its difference from the later state."""

from collections.abc import Iterable
from typing import Any

from Bio.Seq import reverse_complement, reverse_complement_rna

from .._core.errors import FormatError, excerpt
from .._core.limits import Budget
from .._core.text import first_non_residue
from . import markup, packets, sequence
from .features import span_from
from .markup import Element
from .packets import Packet
from .sequence import Sequence


def undo(later: Sequence, script: Packet, siblings: Iterable[Packet], budget: Budget) -> Sequence:
    origin = budget.origin
    root = markup.parse(packets.expanded(script, budget), origin, script.offset)
    external = {
        packets.number_of(packet): sequence.read(packets.nested(packet, budget), budget).letters
        for packet in packets.of_kind(siblings, packets.EXTERNAL_RESIDUES)
    }
    state = _State(later, external, budget, script.offset)
    try:
        if root.find("Undo") is not None:
            for action in root.iterfind("Undo/Action"):
                state.apply(action)
        else:
            for action in reversed(root.findall("Redo/Action")):
                state.revert(action)
    except FormatError:
        raise
    except (ValueError, OverflowError) as error:
        raise origin.error(script.offset, f"edit script: {error}") from None
    return later._replace(flags=state.flags, letters=bytes(state.letters))


class _State:
    def __init__(
        self, later: Sequence, external: dict[int, bytes], budget: Budget, offset: int
    ) -> None:
        self.letters = bytearray(later.letters)
        self.flags = later.flags
        self._later = later
        self._external = external
        self._budget = budget
        self._offset = offset

    def apply(self, action: Element) -> None:
        # Each action may move every letter, so a long script costs even if nothing grows.
        self._budget.spend(len(self.letters) >> 6, self._offset)
        kind = action.get("type")
        if kind == "REMOVE":
            start, end = span_from(action.get("range"), 0)
            # No file shows where the origin goes when a range runs over it.
            if not 0 <= start < end <= len(self.letters):
                raise self._outside(f"{start}-{end - 1}")
            del self.letters[start:end]
        elif kind == "INSERT":
            position = self._position(action)
            self.letters[position:position] = self._residues(action)
        elif kind == "SHIFT":
            self._rotate(int(action.get("by", "")))
        elif kind == "FLIP":
            flip: Any = (
                reverse_complement_rna if self._later.molecule == "RNA" else reverse_complement
            )
            self.letters = bytearray(flip(self.letters.decode()), "ascii")
        elif kind == "PROPERTIES":
            self.flags = int(action.get("properties", "")) & 0xFF
        elif kind != "ADDITIONAL_PROPERTIES":
            raise ValueError(f"expected a known action, found {excerpt(kind)}")

    def revert(self, action: Element) -> None:
        kind = action.get("type")
        if kind == "SHIFT":
            action.set("by", str(-int(action.get("by", ""))))
        elif kind == "INSERT":
            position = self._position(action)
            action.set("type", "REMOVE")
            action.set("range", f"{position}-{position + len(self._residues(action)) - 1}")
        elif kind != "FLIP":
            raise ValueError(f"expected a way to undo {excerpt(kind)}, found none")
        self.apply(action)

    def _position(self, action: Element) -> int:
        position = int(action.get("position", ""))
        if not 0 <= position <= len(self.letters):
            raise self._outside(str(position))
        return position

    def _outside(self, place: str) -> ValueError:
        return ValueError(f"expected a place within {len(self.letters)} letters, found {place}")

    def _rotate(self, steps: int) -> None:
        cut = -steps % (len(self.letters) or 1)
        self.letters = self.letters[cut:] + self.letters[:cut]

    def _residues(self, action: Element) -> bytes:
        pieces = []
        for element in action.iterchildren("Residues"):
            piece: bytes | None = element.get("residues", "").encode()
            if element.get("type") == "EXTERNAL":
                piece = self._external.get(int(element.get("ID", "")))
            if not piece or first_non_residue(piece) is not None:
                raise ValueError(f"expected residues to insert, found {excerpt(piece)}")
            self._budget.spend(len(piece), self._offset)
            pieces.append(piece)
        return b"".join(pieces)
