"""The bytes of an Xdna file. Text stays undecoded here."""

from typing import NamedTuple

from .._core.cursor import Cursor, short_string
from .._core.errors import Origin, excerpt
from .._core.signatures import XDNA_HEADER, resemblance, wrong_format

MOLECULES = {0: None, 1: "DNA", 2: "DNA", 3: "RNA", 4: "protein"}
MOST_FEATURES = 255
LONGEST_STRING = 255


class Header(NamedTuple):
    version: int = 0
    kind: int = 0
    circular: int = 0
    unknown_at_3: bytes = b""
    length: int = 0
    bases_below_one: int = 0
    unknown_at_36: bytes = b""
    comment_size: int = 0
    unknown_at_100: bytes = bytes(11) + b"\xff"  # Serial Cloner's last byte


class End(NamedTuple):
    overhang: int = 0
    bases: bytes = b""


class Flags(NamedTuple):
    forward: int = 1
    shown: int = 1
    protected: int = 0
    arrow: int = 1


class Entry(NamedTuple):
    """One feature. `start` is its 5' end, so it is the larger number on the reverse strand."""

    name: bytes
    description: bytes
    type: bytes
    start: bytes
    end: bytes
    flags: Flags
    color: bytes
    offset: int = 0


class File(NamedTuple):
    header: Header
    letters: bytes
    comment: bytes
    ends_flag: int = 0
    left: End = End()
    right: End = End()
    entries: tuple[Entry, ...] = ()

    def strings(self) -> list[bytes]:
        texts = ((entry.name, entry.description, entry.type) for entry in self.entries)
        return [self.comment, *(string for strings in texts for string in strings)]


def check_head(head: bytes, size: int | None, origin: Origin) -> None:
    if len(head) < XDNA_HEADER.size:
        raise wrong_format(origin, head, size, "Improper header, cannot read 112 bytes from stream")
    header = Header(*XDNA_HEADER.unpack_from(head))
    looks = resemblance(head, size)
    if header.version > 1:
        raise wrong_format(origin, head, size, "Unsupported XDNA version: expected version 0")
    if header.kind not in MOLECULES:
        raise origin.error(1, f"Unknown sequence type: expected 0 to 4, found {header.kind}{looks}")
    if looks and "xdna" not in looks:
        raise wrong_format(origin, head, size, "expected an Xdna header")


def parse(data: bytes, origin: Origin) -> File:
    cursor = Cursor(data, origin)
    header = Header(*cursor.unpack(XDNA_HEADER, "the header"))
    letters = cursor.residues(header.length)
    comment = cursor.take(header.comment_size, "the comment")
    if not cursor.remaining:
        return File(header, letters, comment)
    if header.version:
        raise origin.error(
            cursor.offset,
            "Unsupported XDNA version: expected version 0 in a file with annotations, found 1",
        )
    ends_flag = cursor.u8("the ends flag")
    right, left = _parse_end(cursor), _parse_end(cursor)
    count = cursor.u8("the feature count") if cursor.remaining else 0
    entries = tuple(_parse_entry(cursor) for _ in range(count))
    offset, rest = cursor.offset, cursor.rest()
    if rest.strip(b"\0\r\n\x1a"):
        origin.warn(offset, f"ignored {len(rest)} bytes after the last feature")
    return File(header, letters, comment, ends_flag, left, right, entries)


def _parse_end(cursor: Cursor) -> End:
    offset = cursor.offset
    digits = cursor.short_string("an overhang's length")
    try:
        overhang = int(digits)
    except ValueError:
        raise cursor.origin.error(
            offset, f"expected an overhang's length, found the invalid literal {excerpt(digits)}"
        ) from None
    return End(overhang, cursor.residues(abs(overhang)))


def _parse_entry(cursor: Cursor) -> Entry:
    offset = cursor.offset
    name, description, kind, start, end = (
        cursor.short_string(f"a feature's {field}") for field in Entry._fields[:5]
    )
    flags = Flags(*cursor.take(4, "a feature's flags"))
    color = cursor.short_string("a feature's colour")
    return Entry(name, description, kind, start, end, flags, color, offset)


def build(file: File) -> bytes:
    header = file.header._replace(
        version=0, length=len(file.letters), comment_size=len(file.comment)
    )
    pieces = [XDNA_HEADER.pack(*header), file.letters, file.comment, bytes([file.ends_flag])]
    for end in (file.right, file.left):
        pieces += [short_string(b"%d" % end.overhang), end.bases]
    pieces.append(bytes([len(file.entries)]))
    for entry in file.entries:
        pieces += [*map(short_string, entry[:5]), bytes(entry.flags), short_string(entry.color)]
    return b"".join(pieces)
