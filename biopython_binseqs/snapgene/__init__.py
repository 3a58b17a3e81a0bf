"""SnapGene files. A record read from one carries a `Document` in `annotations["snapgene"]`."""

from .document import Document
from .history import HistoryNode

__all__ = ["Document", "HistoryNode"]
