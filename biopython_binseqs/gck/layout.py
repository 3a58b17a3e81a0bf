"""The bytes of a GCK file. Text stays undecoded here."""

import struct
from typing import NamedTuple

from .._core.cursor import U16, U32, Cursor, long_string, short_string
from .._core.errors import Origin
from .._core.signatures import (
    GCK_FORMAT_NUMBERS,
    GCK_HEADER,
    resemblance,
    wrong_format,
)

DIRECTIONS = ("none", "reverse", "forward", "both")
MOST_ENTRIES = 0xFFFF
LONGEST_NAME = 255

# sequence length, count
_TABLE = struct.Struct(">IH")
# start, end, is CDS, direction, 16-bit red, green, blue, has name, has comment, version
_FEATURE = struct.Struct(">II6xH14xB11xHHHII35xB")
_FEATURE_SIZES = (_FEATURE.size, _FEATURE.size + 2)
# start, end, has name, has comment
_SITE = struct.Struct(">II24xII48x")
# has comment
_VERSION = struct.Struct(">256xI")
_UNKNOWN_BLOCK_SIZE = 706
# is circular
_FLAGS = struct.Struct(">16xB")


class Entry(NamedTuple):
    """A feature or a restriction site."""

    start: int
    end: int
    name: bytes | None
    comment: bytes | None
    is_cds: bool = False
    direction: int = 0
    color: bytes = bytes(3)
    offset: int = 0


class File(NamedTuple):
    letters: bytes
    features: list[Entry]
    sites: list[Entry]
    name: bytes
    circular: bool
    name_offset: int = 0

    def strings(self) -> list[bytes]:
        texts = ((entry.name, entry.comment) for entry in self.features + self.sites)
        return [self.name, *(string for strings in texts for string in strings if string)]


def check_head(head: bytes, size: int | None, origin: Origin) -> None:
    if len(head) < GCK_HEADER.size:
        raise wrong_format(origin, head, size, "Improper header, cannot read 24 bytes from stream")
    looks = resemblance(head, size)
    if looks and "gck" not in looks:
        raise wrong_format(origin, head, size, "expected a GCK header")


def parse(data: bytes, origin: Origin) -> File:
    cursor = Cursor(data, origin)
    cursor.unpack(GCK_HEADER, "the header")
    packet = _packet(cursor, "the sequence packet")
    _check_length(packet, packet.u32("the sequence length"), packet.remaining)
    letters = packet.residues(packet.remaining)
    _packet(cursor, "the style packet")
    features = _parse_features(cursor, len(letters))
    sites = _parse_sites(cursor)
    _packet(cursor, "the packet after the sites")
    versions = cursor.take(cursor.u16("the version count") * _VERSION.size, "the versions")
    for (has_comment,) in _VERSION.iter_unpack(versions):
        if has_comment:
            cursor.long_string("a version's comment")
    cursor.take(_UNKNOWN_BLOCK_SIZE, "the block before the name")
    name_offset = cursor.offset
    name = cursor.short_string("the name")
    (circular,) = cursor.unpack(_FLAGS, "the flags")
    return File(letters, features, sites, name, bool(circular), name_offset)


def _packet(cursor: Cursor, what: str) -> Cursor:
    start = cursor.offset + U32.size
    return Cursor(cursor.long_string(what), cursor.origin, start)


def _check_length(packet: Cursor, stated: int, actual: int) -> None:
    if stated != actual:
        raise packet.origin.error(
            packet.offset, f"Conflicting sequence length values: expected {actual}, found {stated}"
        )


def _record_size(packet: Cursor, count: int, sizes: tuple[int, ...], what: str) -> int:
    for size in sizes:
        if packet.remaining == count * size:
            return size
    raise packet.origin.error(
        packet.offset,
        f"{what.title()} packet size inconsistent with number of {what}: "
        f"expected {count} records of {sizes[0]} bytes, found {packet.remaining} bytes",
    )


def _strings(cursor: Cursor, has_name: int, has_comment: int) -> tuple[bytes | None, bytes | None]:
    return (
        cursor.short_string("a name") if has_name else None,
        cursor.long_string("a comment") if has_comment else None,
    )


def _parse_features(cursor: Cursor, length: int) -> list[Entry]:
    packet = _packet(cursor, "the features packet")
    stated_length, count = packet.unpack(_TABLE, "the feature count")
    _check_length(packet, stated_length, length)
    size = _record_size(packet, count, _FEATURE_SIZES, "features")
    features = []
    for _ in range(count):
        offset = packet.offset
        start, end, is_cds, direction, *rgb, has_name, has_comment, version = _FEATURE.unpack_from(
            packet.take(size, "a feature")
        )
        name, comment = _strings(cursor, has_name, has_comment)
        if version == 0:
            color = bytes(channel >> 8 for channel in rgb)
            features.append(Entry(start, end, name, comment, is_cds > 0, direction, color, offset))
    return features


def _parse_sites(cursor: Cursor) -> list[Entry]:
    packet = _packet(cursor, "the sites packet")
    _, count = packet.unpack(_TABLE, "the site count")
    _record_size(packet, count, (_SITE.size,), "sites")
    sites = []
    for _ in range(count):
        offset = packet.offset
        start, end, has_name, has_comment = packet.unpack(_SITE, "a site")
        sites.append(Entry(start, end, *_strings(cursor, has_name, has_comment), offset=offset))
    return sites


def build(file: File) -> bytes:
    length = len(file.letters)
    features = [
        _FEATURE.pack(
            entry.start,
            entry.end,
            entry.is_cds,
            entry.direction,
            *(channel * 0x101 for channel in entry.color),
            *_presence(entry),
            0,
        )
        for entry in file.features
    ]
    sites = [_SITE.pack(entry.start, entry.end, *_presence(entry)) for entry in file.sites]
    return b"".join(
        [
            GCK_HEADER.pack(GCK_FORMAT_NUMBERS[0], GCK_FORMAT_NUMBERS[0]),
            long_string(long_string(file.letters)),
            _table(length, [], []),  # no styles
            _table(length, features, file.features),
            _table(length, sites, file.sites),
            long_string(U16.pack(0)),
            U16.pack(1) + _VERSION.pack(0),
            bytes(_UNKNOWN_BLOCK_SIZE),
            short_string(file.name),
            _FLAGS.pack(file.circular),
        ]
    )


def _presence(entry: Entry) -> tuple[bool, bool]:
    return entry.name is not None, entry.comment is not None


def _table(length: int, records: list[bytes], entries: list[Entry]) -> bytes:
    pieces = [long_string(_TABLE.pack(length, len(records)) + b"".join(records))]
    for entry in entries:
        if entry.name is not None:
            pieces.append(short_string(entry.name))
        if entry.comment is not None:
            pieces.append(long_string(entry.comment))
    return b"".join(pieces)
