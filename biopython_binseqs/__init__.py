"""SnapGene, Xdna, GCK, NAF and 2bit files for Bio.SeqIO. Importing this registers the formats."""

from ._core.errors import DataLossWarning, FormatError
from ._core.source import detect_format
from .gck.reader import GckIterator
from .gck.writer import GckWriter
from .naf.reader import NafIterator
from .naf.writer import NafWriter
from .registry import register, unregister
from .snapgene.genbank.reader import SnapGeneGenBankIterator
from .snapgene.genbank.writer import SnapGeneGenBankWriter
from .snapgene.reader import SnapGeneIterator
from .snapgene.writer import SnapGeneWriter
from .twobit.reader import TwoBitIterator
from .twobit.writer import ComeauTwoBitWriter, TwoBitWriter
from .xdna.reader import XdnaIterator
from .xdna.writer import XdnaWriter
from .ztr.reader import ZtrIterator

__all__ = [
    "ComeauTwoBitWriter",
    "DataLossWarning",
    "FormatError",
    "GckIterator",
    "GckWriter",
    "NafIterator",
    "NafWriter",
    "SnapGeneGenBankIterator",
    "SnapGeneGenBankWriter",
    "SnapGeneIterator",
    "SnapGeneWriter",
    "TwoBitIterator",
    "TwoBitWriter",
    "XdnaIterator",
    "XdnaWriter",
    "ZtrIterator",
    "detect_format",
    "register",
    "unregister",
]

register()
