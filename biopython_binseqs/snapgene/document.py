"""Everything in a SnapGene file that a SeqRecord has no field for."""

import functools
from collections.abc import Sequence
from typing import Any

from Bio.SeqRecord import SeqRecord

from .._core.errors import FormatError
from .._core.records import Naming
from . import aligned, attachments, packets, primers, record, sequence
from .attachments import Attachment
from .history import History, HistoryNode
from .markup import root_of
from .packets import Context, Packet
from .primers import Primer

KEY = "snapgene"
# What users made, as opposed to what SnapGene computes or takes from its settings.
USER_DATA = {
    packets.HISTORY_TREE: "history",
    packets.HISTORY_NODE: "history",
    packets.ALIGNED_SEQUENCE: "aligned sequences and traces",
    packets.STRAND_COLORS: "strand colours",
    packets.ATTACHMENT: "attachments",
    packets.RNA_STRUCTURE: "RNA structure",
}


class Document:
    """The packets of a SnapGene file. It is immutable, and decodes each part on first use."""

    __module__ = "biopython_binseqs.snapgene"

    _packets: tuple[Packet, ...]
    _naming: Naming
    _context: Context

    def __init__(self, file: Sequence[Packet], naming: Naming, context: Context) -> None:
        vars(self).update(_packets=tuple(file), _naming=naming, _context=context)

    @functools.cached_property
    def history(self) -> HistoryNode | None:
        """The present state, whose `inputs` lead to the earlier ones."""
        try:
            history = History(self._packets, self._context, self._record)
        except FormatError as error:
            self._context.survive(error, "skipped the history")
            return None
        return HistoryNode(history, 0) if history.steps else None

    @property
    def aligned(self) -> list[SeqRecord]:
        """The aligned sequences, with `annotations["trace"]` where there is a chromatogram."""
        return list(self._aligned)

    @functools.cached_property
    def _aligned(self) -> list[SeqRecord]:
        return list(aligned.read(self._packets, self._context))

    @property
    def primers(self) -> list[Primer]:
        """Every primer, with `name`, `sequence`, `description` and `sites`."""
        context = self._context._replace(quiet=True)  # the reader has reported any damage
        length = len(sequence.read(self._packets, context.budget()).letters)
        roots = (root_of(p, context, "") for p in packets.of_kind(self._packets, packets.PRIMERS))
        found = (primers.read(root, length, context) for root in roots if root is not None)
        return [primer for some in found for primer, _, _ in some]

    @property
    def attachments(self) -> list[Attachment]:
        """The attached files, each with `name` and `data`."""
        return attachments.read(self._packets, self._context)

    def _record(self, file: Sequence[Packet] | None = None, stem: str = "") -> SeqRecord:
        """Build this document's record, or that of an ancestor's packets."""
        document = self if file is None else Document(file, Naming(stem), self._context)
        built = record.build(document._packets, document._naming, document._context)
        built.annotations[KEY] = document  # type: ignore[assignment]
        return built

    def _extras(self) -> list[str]:
        """Name what is lost when the record is written in another format."""
        extras = [USER_DATA[packet.kind] for packet in self._packets if packet.kind in USER_DATA]
        if not all(primer.sites for primer in self.primers):
            extras.append("primers that bind nowhere")
        return list(dict.fromkeys(extras))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Document is immutable; edit the record and write that")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Document):
            return NotImplemented
        return self._contents() == other._contents()

    def __hash__(self) -> int:
        return hash(self._contents())

    def _contents(self) -> tuple[tuple[int, bytes], ...]:
        return tuple((packet.kind, packet.data) for packet in self._packets)

    def __deepcopy__(self, memo: object) -> "Document":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Document, (self._packets, self._naming, self._context)

    def __repr__(self) -> str:
        size = sum(len(packet.data) for packet in self._packets)
        return f"<SnapGene Document of {len(self._packets)} packets, {size} bytes>"
