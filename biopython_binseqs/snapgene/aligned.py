"""The sequences and Sanger traces that were aligned to a file's sequence."""

import struct
from collections.abc import Iterator, Sequence

from Bio.SeqRecord import SeqRecord

from .._core.cursor import Cursor
from .._core.errors import FormatError, excerpt
from .._core.limits import Budget
from .._core.records import choose_name
from ..ztr.reader import read_trace
from . import packets
from .markup import as_int, root_of
from .packets import Context, Packet
from .richtext import to_name

_BAM_MAGIC = b"BAM\1"
# size of the read's name, flags
_BAM_READ = struct.Struct("<8xB5xH16x")
_UNMAPPED, _REVERSE, _NOT_PRIMARY = 0x4, 0x10, 0x900


def read(file: Sequence[Packet], context: Context) -> Iterator[SeqRecord]:
    entries = packets.of_kind(file, packets.ALIGNED_SEQUENCE)
    if not entries:
        return
    names, strands = _names(file, context), _strands(file, context)
    all_traces = context.budget()
    for entry in entries:
        number = packets.number_of(entry)
        name = names.get(number, "")
        budget = Budget(context.origin, "max_trace_size", context.limits.max_trace_size)
        try:
            traces = packets.of_kind(packets.nested(entry, all_traces), packets.TRACE)
            if not traces:
                raise context.origin.error(entry.offset, "expected a trace, found none")
            record, _ = read_trace(traces[0].data, budget, traces[0].offset)
        except FormatError as error:
            context.survive(error, f"skipped the aligned sequence {excerpt(name)}")
            continue
        finally:
            all_traces.spend(budget.spent, entry.offset)
        record.id = record.name = choose_name(name, f"aligned_{number}")
        record.description = name
        if strand := strands.get(b"%d" % number):
            record.annotations["strand"] = strand
        yield record


def _names(file: Sequence[Packet], context: Context) -> dict[int | None, str]:
    names = {}
    for packet in packets.of_kind(file, packets.ALIGNED_LIST):
        root = root_of(packet, context, "names of the aligned sequences")
        for element in () if root is None else root.iterchildren("Sequence"):
            names[as_int(element.get("ID"))] = to_name(element.get("name", ""))
    return names


def _strands(file: Sequence[Packet], context: Context) -> dict[bytes, int]:
    strands: dict[bytes, int] = {}
    budget = context.budget()
    for packet in packets.of_kind(file, packets.ALIGNMENT):
        try:
            bam = budget.expand_gzip(packet.data, packet.offset)
            strands.update(_bam_strands(Cursor(bam, context.origin, packet.offset)))
        except FormatError as error:
            context.survive(error, "skipped the strands of the aligned sequences")
    return strands


def _bam_strands(cursor: Cursor) -> Iterator[tuple[bytes, int]]:
    """The alignment is a BAM file whose read names are the IDs."""

    def number() -> int:
        return int.from_bytes(cursor.take(4, "a size in the alignment"), "little")

    if (magic := cursor.take(4, "a BAM header")) != _BAM_MAGIC:
        raise cursor.origin.error(cursor.offset, f"expected a BAM header, found {magic!r}")
    cursor.take(number(), "the BAM header's text")
    for _ in range(number()):
        cursor.take(number() + 4, "a reference's name and length")
    while cursor.remaining:
        read = Cursor(cursor.take(number(), "an aligned read"), cursor.origin, cursor.offset)
        name_size, flags = read.unpack(_BAM_READ, "an aligned read")
        if not flags & (_UNMAPPED | _NOT_PRIMARY):
            yield read.take(name_size, "a read's name").rstrip(b"\0"), -1 if flags & _REVERSE else 1
