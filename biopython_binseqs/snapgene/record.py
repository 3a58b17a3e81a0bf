"""Packets to a record: the same for a file and for each ancestor in its history."""

import zlib
from collections.abc import Iterable, Sequence

from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature
from Bio.SeqRecord import SeqRecord

from .._core.records import Naming
from . import ends, features, notes, primers, sequence
from .markup import root_of
from .packets import FEATURES, NOTES, PRIMERS, PROPERTIES, Context, Packet

_WHAT = {FEATURES: "features", PRIMERS: "primers", NOTES: "notes", PROPERTIES: "properties"}


def build(packets: Sequence[Packet], naming: Naming, context: Context) -> SeqRecord:
    stored = sequence.read(packets, context.budget())
    length = len(stored.letters)
    record = SeqRecord(Seq(stored.letters), annotations=stored.annotations())
    notes_root, notes_offset = None, 0
    for packet in packets:
        kind, data, offset = packet
        if kind not in _WHAT or (root := root_of(packet, context, _WHAT[kind])) is None:
            continue
        if kind == FEATURES:
            found = [feature for feature, _ in features.read(root, length, context, offset)]
            record.features += marked(found, data)
        elif kind == PRIMERS:
            bound = (primer for primer, _, _ in primers.read(root, length, context, offset))
            record.features += marked([f for p in bound for f in primers.features_of(p)], data)
        elif kind == PROPERTIES:
            record.annotations.update(ends.annotations(root))
        elif notes_root is None:
            notes_root, notes_offset = root, offset
        else:
            notes_root.extend(list(root))
    notes.fill(record, notes_root, naming, context, notes_offset)
    return record


def marked(found: Iterable[SeqFeature], packet_data: bytes) -> list[SeqFeature]:
    """Note where each feature came from, so that the writer knows it after any edit."""
    found = list(found)
    checksum = zlib.crc32(packet_data) if found else 0
    for index, feature in enumerate(found):
        feature._snapgene = (checksum, index)  # type: ignore[attr-defined]
    return found
