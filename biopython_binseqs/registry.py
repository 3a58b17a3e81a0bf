"""The table of formats, and the only code that writes to Biopython's private tables."""

import functools
import importlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import Bio

from . import _bulk
from ._core.index import SmallFileProxy
from ._core.seqio import BaseIterator, BaseWriter
from .gck.reader import GckIterator
from .gck.writer import GckWriter
from .naf.index import NafProxy
from .naf.reader import NafIterator
from .naf.writer import NafWriter
from .snapgene.genbank.reader import SnapGeneGenBankIterator
from .snapgene.genbank.writer import SnapGeneGenBankWriter
from .snapgene.reader import SnapGeneIterator
from .snapgene.writer import SnapGeneWriter
from .twobit.reader import TwoBitIterator, TwoBitProxy
from .twobit.writer import ComeauTwoBitWriter, TwoBitWriter
from .xdna.reader import XdnaIterator
from .xdna.writer import XdnaWriter
from .ztr.reader import ZtrIterator


class Format(NamedTuple):
    """Without a `proxy` of its own, a format is indexed by reading each file whole."""

    iterator: type[BaseIterator]
    writer: type[BaseWriter] | None
    proxy: Callable[[str, str], object] | None = None


FORMATS = {
    "snapgene": Format(SnapGeneIterator, SnapGeneWriter),
    "snapgene-genbank": Format(SnapGeneGenBankIterator, SnapGeneGenBankWriter),
    "xdna": Format(XdnaIterator, XdnaWriter),
    "gck": Format(GckIterator, GckWriter),
    "naf": Format(NafIterator, NafWriter, NafProxy),
    "twobit": Format(TwoBitIterator, TwoBitWriter, TwoBitProxy),
    "2bit": Format(TwoBitIterator, ComeauTwoBitWriter, TwoBitProxy),
    "ztr": Format(ZtrIterator, None),
}

# Each entry that is ours now: its table, its key, and what was there before or None.
_replaced: list[tuple[dict[Any, Any], object, object]] = []


def register() -> None:
    """Put the formats in Bio.SeqIO. Importing the package has already done this once."""
    entries = list(_entries())
    unregister()
    for table, key, value in entries:
        _replaced.append((table, key, table.get(key)))
        table[key] = value


def unregister() -> None:
    """Take the formats out of Bio.SeqIO, and put Biopython's own entries back."""
    while _replaced:
        table, key, before = _replaced.pop()
        if before is None:
            table.pop(key, None)
        else:
            table[key] = before


def can_read(format: str) -> bool:
    return _is_known(format, "_FormatToIterator")


def can_write(format: str) -> bool:
    return _is_known(format, "_FormatToWriter")


def _is_known(format: str, table: str) -> bool:
    # Older releases of SeqIO hand the alignment formats to AlignIO.
    alignments = getattr(importlib.import_module("Bio.AlignIO"), table, ())
    return format in _table("Bio.SeqIO", table) or format in alignments


def is_binary(format: str) -> bool:
    """Whether the format's reader and writer take streams of bytes."""
    return "b" in getattr(_table("Bio.SeqIO", "_FormatToIterator").get(format), "modes", "t")


def _entries() -> Iterator[tuple[dict[Any, Any], object, object]]:
    iterators = _table("Bio.SeqIO", "_FormatToIterator")
    writers = _table("Bio.SeqIO", "_FormatToWriter")
    converters = _table("Bio.SeqIO", "_converter")
    proxies = _table("Bio.SeqIO._index", "_FormatToRandomAccess")
    for name, (iterator, writer, proxy) in FORMATS.items():
        yield iterators, name, iterator
        yield proxies, name, proxy or functools.partial(SmallFileProxy, iterator)
        if writer:
            yield writers, name, writer
    for pair in _bulk.PAIRS:
        yield converters, pair, functools.partial(_bulk.shortcut, *pair)


def _table(module: str, name: str) -> dict[Any, Any]:
    try:
        table = getattr(importlib.import_module(module), name, None)
    except ImportError:
        table = None
    if not isinstance(table, dict):
        raise ImportError(
            f"biopython_binseqs cannot register its formats: Biopython {Bio.__version__} has no "
            f"table {module}.{name}. Upgrade biopython-binseqs, or install Biopython 1.85 to 1.88."
        )
    return table
