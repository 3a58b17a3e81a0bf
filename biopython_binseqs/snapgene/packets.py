"""The container: a run of packets, each a type byte, a length and a payload."""

import struct
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .._core.errors import FormatError, Origin, RefusalError, survive
from .._core.limits import Budget, Limits
from .._core.signatures import SNAPGENE_COOKIE, XZ_MAGIC, wrong_format

DNA = 0
PACKED_DNA = 1
SEARCH_INDEX = 2
ENZYME_SITES = 3
PRIMERS = 5
NOTES = 6
HISTORY_TREE = 7
PROPERTIES = 8
COOKIE = 9
FEATURES = 10
HISTORY_NODE = 11
DISPLAY_OPTIONS = 13
ENZYME_SETS = 14
ALIGNED_SEQUENCE = 16
ALIGNED_LIST = 17
TRACE = 18
STRAND_COLORS = 20
PROTEIN = 21
ATTACHMENT = 23
ALIGNMENT = 27
ENZYME_VISIBILITY = 28
EDIT_SCRIPT = 29
COMPRESSED = 30
EXTERNAL_RESIDUES = 31
RNA = 32
RNA_STRUCTURE = 34
ALIGNMENT_CACHE = 35

_HEADER = struct.Struct(">BI")
# name, file type, export version, import version
_COOKIE = struct.Struct(">8sHHH")
_FILE_TYPES = {"DNA": 1, "protein": 2, "RNA": 7}
_VERSIONS = (15, 19)  # the oldest pair seen on all three file types
_MOST_PACKETS = 1 << 20


class Packet(NamedTuple):
    """`offset` is the payload's place in the file, or that of the compressed data around it."""

    kind: int
    data: bytes
    offset: int = 0


class Context(NamedTuple):
    """How one file is read. The writer reads it again quietly, since damage was reported once."""

    origin: Origin
    limits: Limits
    quiet: bool = False

    def budget(self) -> Budget:
        return Budget(self.origin, "max_expanded_size", self.limits.max_expanded_size)

    def warn(self, offset: int, problem: str) -> None:
        if not self.quiet:
            self.origin.warn(offset, problem)

    def survive(self, error: FormatError, consequence: str) -> None:
        if not self.quiet or isinstance(error, RefusalError):
            survive(error, consequence)


def check_head(head: bytes, size: int | None, origin: Origin) -> None:
    if head.startswith(SNAPGENE_COOKIE):
        return
    problem = "The file does not start with a SnapGene cookie packet"
    if head[:1] == SNAPGENE_COOKIE[:1]:
        problem = "The file is not a valid SnapGene file: expected its cookie"
    if size is not None and _HEADER.size + int.from_bytes(head[1:5], "big") > size:
        problem += " (Unexpected end of packet)"
    raise wrong_format(origin, head, size, problem)


def split(data: bytes, origin: Origin, offset: int = 0) -> list[Packet]:
    packets: list[Packet] = []
    position, size = 0, len(data)
    while position < size:
        start = position + _HEADER.size
        kind, length = _HEADER.unpack_from(data, position) if start <= size else (0, 0)
        if start + length > size:
            raise origin.error(
                offset + position,
                f"Unexpected end of packet: expected {_HEADER.size + length} bytes, "
                f"found {size - position}",
            )
        if len(packets) == _MOST_PACKETS:
            raise origin.refusal(offset, f"the file passes the limit of {_MOST_PACKETS} packets")
        position = start + length
        packets.append(Packet(kind, data[start:position], offset + start))
    return packets


def join(packets: Iterable[Packet]) -> bytes:
    pieces = []
    for kind, data, _ in packets:
        if len(data) >> 32:
            raise ValueError(f"SnapGene holds at most 4 GiB in a packet, found {len(data)} bytes")
        pieces += [_HEADER.pack(kind, len(data)), data]
    return b"".join(pieces)


def of_kind(packets: Iterable[Packet], kind: int) -> list[Packet]:
    return [packet for packet in packets if packet.kind == kind]


def number_of(packet: Packet) -> int:
    """The ID that opens a history node, an aligned sequence or an attachment."""
    return int.from_bytes(packet.data[:4], "big")


def nested(packet: Packet, budget: Budget) -> Iterator[Packet]:
    """Give the packets that follow a packet's ID, opening those that are compressed."""
    for inner in split(packet.data[4:], budget.origin, packet.offset + 4):
        if inner.kind != COMPRESSED:
            yield inner
            continue
        for packed in split(expanded(inner, budget), budget.origin, inner.offset):
            yield packed._replace(offset=inner.offset)


def expanded(packet: Packet, budget: Budget) -> bytes:
    """No version number tells whether a payload is compressed; its first bytes do."""
    if packet.data.startswith(XZ_MAGIC):
        return budget.expand_xz(packet.data, packet.offset)
    return packet.data


def cookie_for(molecule: str) -> Packet:
    return Packet(COOKIE, _COOKIE.pack(b"SnapGene", _FILE_TYPES[molecule], *_VERSIONS))
