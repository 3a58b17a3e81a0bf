"""The cloning history: its tree, and each ancestor as a record."""

import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from Bio.SeqRecord import SeqRecord

from .._core.errors import FormatError, excerpt
from . import packets, scripts, sequence, tree
from .packets import Context, Packet
from .tree import Oligo, Step

_EXTENSIONS = (".dna", ".rna", ".prot")
_CACHE_SIZE = 1 << 26  # letters
_NOT_CONTENT = {*sequence.MOLECULES, packets.EDIT_SCRIPT, packets.EXTERNAL_RESIDUES}

# Builds the record of some packets under a name; None means the file's own.
MakeRecord = Callable[[Sequence[Packet] | None, str], SeqRecord]


class History:
    """What the nodes of one tree share. It is flat, so that no depth needs recursion."""

    def __init__(self, file: Sequence[Packet], context: Context, make_record: MakeRecord) -> None:
        trees = packets.of_kind(file, packets.HISTORY_TREE)
        self.steps = tree.read(trees[0], context) if trees else []
        self._arguments = (file, context, make_record)
        self._file, self._context, self._make_record = self._arguments
        nodes = packets.of_kind(file, packets.HISTORY_NODE)
        # Repeats of an ID hold the same bytes.
        self._nodes: dict[int | None, Packet] = {packets.number_of(n): n for n in reversed(nodes)}
        self._known: dict[int, sequence.Sequence] = {}
        self._known_size = 0
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return History, self._arguments

    def record(self, index: int) -> SeqRecord | None:
        step = self.steps[index]
        if index and step.number not in self._nodes:
            return None
        try:
            with self._lock:
                stored = self._sequence(index)
            if not index:
                return self._make_record(None, "")
            content = [p for p in self._content(step) if p.kind not in _NOT_CONTENT]
        except FormatError as error:
            self._context.survive(error, f"ancestor {excerpt(step.name)} has no record")
            return None
        stem = step.name.rpartition(".")[0] if step.name.endswith(_EXTENSIONS) else step.name
        cookie = packets.cookie_for(stored.molecule)
        return self._make_record([cookie, stored.packet(), *content], stem)

    def _content(self, step: Step) -> list[Packet]:
        return list(packets.nested(self._nodes[step.number], self._context.budget()))

    def _sequence(self, index: int) -> sequence.Sequence:
        """Go up to the nearest state that is stored whole, then undo the edits since."""
        origin = self._context.origin
        waiting = []
        while (state := self._known.get(index)) is None:
            step = self.steps[index]
            node = self._nodes.get(step.number) if index else None
            if index and node is None:
                raise origin.error(0, f"expected the later state {excerpt(step.name)}, found none")
            head = packets.split(node.data[4:], origin, node.offset + 4) if node else self._file
            if not any(packet.kind in sequence.MOLECULES for packet in head):
                head = self._content(step)
            if step.parent is None or not packets.of_kind(head, packets.EDIT_SCRIPT):
                state = self._checked(index, sequence.read(head, self._context.budget()))
                break
            waiting.append(index)
            index = step.parent
        for earlier in reversed(waiting):
            state = self._checked(earlier, self._undone(state, self.steps[earlier]))
        return state

    def _undone(self, later: sequence.Sequence, step: Step) -> sequence.Sequence:
        content = self._content(step)
        script = packets.of_kind(content, packets.EDIT_SCRIPT)[0]
        state = scripts.undo(later, script, content, self._context.budget())
        # Where both ends got a 3' base, the script takes away only the left one.
        added = self.steps[step.parent or 0].added_last_base.upper().encode()
        if len(state.letters) - 1 == step.length and state.letters[-1:].upper() == added:
            return state._replace(letters=state.letters[:-1])
        return state

    def _checked(self, index: int, state: sequence.Sequence) -> sequence.Sequence:
        step = self.steps[index]
        if len(state.letters) != step.length:
            node = self._nodes.get(step.number)
            raise self._context.origin.error(
                node.offset if node else 0,
                f"expected {excerpt(step.name)} to have the recorded length {step.length}, "
                f"found {len(state.letters)}",
            )
        self._known_size += len(state.letters)
        if self._known_size > _CACHE_SIZE:
            self._known, self._known_size = {}, len(state.letters)
        self._known[index] = state
        return state


class HistoryNode:
    """One state of a sequence. `operation` made it from its `inputs`."""

    __module__ = "biopython_binseqs.snapgene"
    __slots__ = ("_history", "_index")

    def __init__(self, history: History, index: int) -> None:
        self._history = history
        self._index = index

    @property
    def _step(self) -> Step:
        return self._history.steps[self._index]

    @property
    def name(self) -> str:
        """The name of the file that it was."""
        return self._step.name

    @property
    def operation(self) -> str:
        """SnapGene's word, such as "amplifyFragment"; "invalid" marks a starting material."""
        return self._step.operation

    @property
    def length(self) -> int:
        """The length that the tree records."""
        return self._step.length or 0

    @property
    def inputs(self) -> list["HistoryNode"]:
        """The earlier states that it was made from."""
        return [HistoryNode(self._history, index) for index in self._step.inputs]

    @property
    def oligos(self) -> list[Oligo]:
        """The operation's oligos, each with `name`, `sequence` and `description`."""
        return list(self._step.oligos)

    @property
    def enzymes(self) -> list[str]:
        """The names of the restriction enzymes that cut the inputs."""
        return list(self._step.enzymes)

    @property
    def parameters(self) -> dict[str, str]:
        """The operation's settings, such as the polymerase."""
        return dict(self._step.parameters)

    @property
    def record(self) -> SeqRecord | None:
        """A new record of this state, or None where the file does not store it."""
        return self._history.record(self._index)

    def walk(self) -> Iterator["HistoryNode"]:
        """Give this node and all its ancestors, each before its own inputs."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting += reversed(node.inputs)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, HistoryNode):
            return NotImplemented
        return self._history is other._history and self._index == other._index

    def __hash__(self) -> int:
        return hash((id(self._history), self._index))

    def __repr__(self) -> str:
        return f"<HistoryNode {self.name!r}: {self.operation!r}, length {self.length}>"
