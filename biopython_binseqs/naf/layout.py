"""The header and the sections of a NAF file."""

from typing import NamedTuple

from .._core.cursor import Cursor
from .._core.limits import Limits
from .._core.packing import Code
from .._core.signatures import HEAD_SIZE, NAF_MAGIC, wrong_format
from .._core.store import Store
from .._core.text import decode_guessing

KINDS = ("DNA", "RNA", "protein", "text")
SECTION_FLAGS = {"ids": 32, "names": 16, "lengths": 8, "mask": 4, "sequence": 2, "quality": 1}
LENGTH_GOES_ON = 0xFFFFFFFF
MASK_GOES_ON = 0xFF
QUALITY_OFFSET = 33

HAS_T, HAS_U = 1, 2
CODES = {
    "DNA": Code(
        b"-TGKCYSBAWRDMHVN", first_is_high=False, aliases={"U": "T"}, marks={"T": HAS_T, "U": HAS_U}
    ),
    "RNA": Code(b"-UGKCYSBAWRDMHVN", first_is_high=False),
}

_EXTENDED, _HAS_TITLE = 0x80, 0x40
_LONGEST_NUMBER = 10  # bytes; enough for 64 bits
_MOST_EXPANSION = 1 << 15  # zstd's best: 128 KiB from a block of 4 bytes
_MOST_BARE_RECORDS = 100_000


class Section(NamedTuple):
    """`count` is the first number of a section, and `size` how many bytes it decodes to."""

    name: str
    count: int  # type: ignore[assignment]
    size: int
    offset: int
    compressed_size: int

    @property
    def end(self) -> int:
        return self.offset + self.compressed_size


class Header(NamedTuple):
    kind: str
    separator: str
    line_length: int
    record_count: int
    title: str | None


class Layout(NamedTuple):
    header: Header
    sections: dict[str, Section]
    end: int


def read(store: Store, limits: Limits) -> Layout:
    """Read the header, and find the sections without decoding them."""
    origin = store.origin
    if store.read_at_most(0, len(NAF_MAGIC)) != NAF_MAGIC:
        head = store.read_at_most(0, HEAD_SIZE)
        raise wrong_format(origin, head, store.size, "expected the NAF signature")
    cursor = _cursor_at(store, len(NAF_MAGIC))
    version = cursor.u8("the version")
    if version not in (1, 2):
        raise origin.error(3, f"expected version 1 or 2, found {version}")
    kind = cursor.u8("the sequence type") if version == 2 else 0
    if kind >= len(KINDS):
        raise origin.error(4, f"expected a sequence type from 0 to 3, found {kind}")
    flags, separator = cursor.take(2, "the flags and the separator")
    if flags & _EXTENDED:
        raise origin.error(cursor.offset - 2, "expected plain NAF, found the extended-format flag")
    if not 0x20 <= separator <= 0x7E:
        raise origin.error(cursor.offset - 1, f"expected a printable separator, found {separator}")
    line_length, count = _number(cursor), _number(cursor)
    title, offset = None, cursor.offset
    if flags & _HAS_TITLE:
        size = _number(cursor)
        if limits.max_header_size < size <= store.size:
            raise origin.past_limit(offset, "the title", "max_header_size", limits.max_header_size)
        title, offset = decode_guessing(store.read(cursor.offset, size)), cursor.offset + size
    header = Header(KINDS[kind], chr(separator), line_length, count, title)
    sections = {}
    for name, flag in SECTION_FLAGS.items():
        if flags & flag:
            sections[name] = _section(store, name, offset, header.kind)
            offset = sections[name].end
    _check_sizes(store, header, sections)
    return Layout(header, sections, offset)


def _cursor_at(store: Store, offset: int) -> Cursor:
    return Cursor(store.read_at_most(offset, 4 + 3 * _LONGEST_NUMBER), store.origin, offset)


def _number(cursor: Cursor) -> int:
    value, start = 0, cursor.offset
    for _ in range(_LONGEST_NUMBER):
        byte = cursor.u8("a number")
        value = value << 7 | byte & 0x7F
        if byte < 0x80 and value < 1 << 62:
            return value
        if byte < 0x80:
            break
    raise cursor.origin.error(start, "expected a number below 2^62, found a larger one")


def _section(store: Store, name: str, offset: int, kind: str) -> Section:
    cursor = _cursor_at(store, offset)
    count, compressed_size = _number(cursor), _number(cursor)
    size = (count + 1) // 2 if name == "sequence" and kind in CODES else count
    section = Section(name, count, size, cursor.offset, compressed_size)
    if section.end > store.size:
        raise store.cut_short(section.offset, compressed_size)
    if size > compressed_size * _MOST_EXPANSION:
        raise store.origin.error(
            offset, f"expected {size} bytes of {name}, found only {compressed_size} compressed"
        )
    return section


def _check_sizes(store: Store, header: Header, sections: dict[str, Section]) -> None:
    count = header.record_count
    for name, least in (("ids", 1), ("names", 1), ("lengths", 4)):
        if name in sections and sections[name].size < count * least:
            section = sections[name]
            raise store.origin.error(
                section.offset, f"expected {name} of {count} records, found {section.size} bytes"
            )
    if count > _MOST_BARE_RECORDS and not sections.keys() & {"ids", "names", "lengths"}:
        raise store.origin.error(0, f"expected {count} records, found no section that lists them")
    sequence, quality = sections.get("sequence"), sections.get("quality")
    if sequence and quality and sequence.count != quality.count:
        raise store.origin.error(
            quality.offset, f"expected {sequence.count} qualities, found {quality.count}"
        )
    letters = sequence or quality
    if letters and letters.count and "lengths" not in sections and count != 1:
        raise store.origin.error(
            letters.offset, f"expected lengths to divide the letters among {count} records"
        )


def encode_number(value: int) -> bytes:
    limbs = [value & 0x7F]
    while value := value >> 7:
        limbs.append(value & 0x7F | 0x80)
    return bytes(reversed(limbs))


def encode_header(header: Header, section_names: list[str]) -> bytes:
    # unnaf refuses DNA in version 2, so DNA goes in version 1, which has no type byte.
    version = [1] if header.kind == "DNA" else [2, KINDS.index(header.kind)]
    flags = sum(SECTION_FLAGS[name] for name in section_names)
    title = b""
    if header.title is not None:
        flags |= _HAS_TITLE
        title = encode_number(len(header.title.encode())) + header.title.encode()
    numbers = encode_number(header.line_length) + encode_number(header.record_count)
    return NAF_MAGIC + bytes([*version, flags, ord(header.separator)]) + numbers + title
