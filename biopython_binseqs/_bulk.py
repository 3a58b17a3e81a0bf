"""Conversions between genome formats that build no SeqRecords."""

import contextlib
import sys
from collections.abc import Iterator, Mapping
from typing import Any

from Bio import SeqIO, StreamModeError

from ._core import fasta, fastq
from ._core.batches import Item
from ._core.source import Source
from ._core.target import Target, may_stall, takes, writing
from ._core.textinput import open_text
from ._core.threads import Worker
from .naf import reader as naf_reader
from .naf.writer import NafWriter
from .twobit import reader as twobit_reader
from .twobit.writer import ComeauTwoBitWriter, TwoBitWriter

_TEXT_READERS = {"fasta": fasta.read, "fastq": fastq.read, "fastq-sanger": fastq.read}
_TEXT_WRITERS = {"fasta": fasta.write, "fastq": fastq.write, "fastq-sanger": fastq.write}
_TWOBIT_WRITERS: dict[str, type[TwoBitWriter | ComeauTwoBitWriter]] = {
    "twobit": TwoBitWriter,
    "2bit": ComeauTwoBitWriter,
}
_TO_TEXT = [("naf", text) for text in _TEXT_READERS] + [(name, "fasta") for name in _TWOBIT_WRITERS]

PAIRS = (*_TO_TEXT, *((text, binary) for binary, text in _TO_TEXT))


def convert(
    source: Source,
    in_format: str,
    target: Target,
    out_format: str,
    options: Mapping[str, Any],
    molecule_type: str | None = None,
) -> int:
    """Convert one of the `PAIRS`. The options are those of the writer."""
    with _items(source, in_format) as items:
        if out_format == "naf":
            return NafWriter(target, **options)._write_items(items, molecule_type)
        if out_format in _TWOBIT_WRITERS:
            return _TWOBIT_WRITERS[out_format](target, **options)._write_items(items)
        # Ctrl-C cannot reach a second thread that waits on a full pipe.
        with writing(target, is_text=True) as write, Worker(inline=may_stall(target)) as worker:
            return _TEXT_WRITERS[out_format](items, write, worker)


def shortcut(in_format: str, out_format: str, source: Source, target: Target) -> int:
    """What `SeqIO.convert` calls."""
    if out_format in _TEXT_WRITERS and not takes(target, ""):
        raise StreamModeError(f"{out_format} files must be opened in text mode.")
    # Biopython does not pass its molecule_type argument on to a shortcut.
    caller = sys._getframe(1)
    stated = (
        caller.f_locals.get("molecule_type") if caller.f_code is SeqIO.convert.__code__ else None
    )
    return convert(source, in_format, target, out_format, {}, stated)


@contextlib.contextmanager
def _items(source: Source, format: str) -> Iterator[Iterator[Item]]:
    if format in _TEXT_READERS:
        with open_text(source, format) as text:
            yield _TEXT_READERS[format](text)
    elif format == "naf":
        with naf_reader.open_items(source) as items:
            yield items
    else:
        yield twobit_reader.read_items(source)
