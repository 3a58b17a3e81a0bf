"""SnapGene files to records."""

from Bio.SeqRecord import SeqRecord

from .._core.limits import MAX_DEPTH, MAX_EXPANDED_SIZE, MAX_TRACE_SIZE, Limits
from .._core.seqio import OneRecordIterator
from .._core.source import Source
from . import packets
from .document import Document


class SnapGeneIterator(OneRecordIterator):
    """Read a SnapGene .dna, .rna or .prot file.

    `name_from_file` names the record after the file even where it has a map label.
    The other options are limits, which also hold for what its Document decodes later.
    """

    _format = "SnapGene"

    def __init__(
        self,
        source: Source,
        *,
        name_from_file: bool = False,
        max_expanded_size: int = MAX_EXPANDED_SIZE,
        max_trace_size: int = MAX_TRACE_SIZE,
        max_depth: int = MAX_DEPTH,
    ) -> None:
        super().__init__(source)
        self._naming = self._naming_by(name_from_file)
        self._limits = Limits(max_expanded_size, max_trace_size, max_depth)

    def _check_head(self, head: bytes, size: int | None) -> None:
        packets.check_head(head, size, self._origin)

    def _parse(self, data: bytes) -> SeqRecord:
        context = packets.Context(self._origin, self._limits)
        return Document(packets.split(data, self._origin), self._naming, context)._record()
