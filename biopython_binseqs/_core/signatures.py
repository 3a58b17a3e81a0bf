"""Telling formats apart by their first bytes."""

import re
import struct

from .errors import FormatError, Origin

HEAD_SIZE = 1 << 16

SNAPGENE_COOKIE = b"\x09\x00\x00\x00\x0eSnapGene"
NAF_MAGIC = b"\x01\xf9\xec"
ZTR_MAGIC = b"\xaeZTR\r\n\x1a\n"
TWOBIT_LITTLE = b"\x43\x27\x41\x1a"
TWOBIT_BIG = TWOBIT_LITTLE[::-1]
GZIP_MAGIC = b"\x1f\x8b"
XZ_MAGIC = b"\xfd7zXZ\x00"

# version, type, topology, unknown, length, bases below 1, unknown, comment length, unknown
XDNA_HEADER = struct.Struct(">BBB25sII60sI12s")
# two format numbers, unknown
GCK_HEADER = struct.Struct(">II16x")
GCK_FORMAT_NUMBERS = (12, 18, 19)
COMEAU_HEADER = re.compile(rb">([^\r\n]*):(?P<first>[0-9]{1,18})-(?P<last>[0-9]{1,18})[\r\n]+P")
SNAPGENE_EXPORT = r"Exported\s.{0,80}?from\s+SnapGene"

_MAGIC = {
    SNAPGENE_COOKIE: "snapgene",
    NAF_MAGIC: "naf",
    ZTR_MAGIC: "ztr",
    TWOBIT_LITTLE: "twobit",
    TWOBIT_BIG: "twobit",
}
_OTHER_MAGIC = {b"ABIF": "abi", b".sff": "sff"}
_CONTAINERS = {
    GZIP_MAGIC: "gzip",
    XZ_MAGIC: "xz",
    b"BZh": "bzip2",
    b"PK\x03\x04": "zip",
    b"\x28\xb5\x2f\xfd": "zstd",
}
_OTHER_TEXT = {">": "fasta", "@": "fastq", "ID   ": "embl"}
_PIR = re.compile(r">(P1|F1|D[1CL]|R[CL]|N[13]|XX);")
_LOCUS = re.compile(r"^[ \t]*LOCUS\s", re.MULTILINE)
_EXPORT_JOURNAL = re.compile(r"JOURNAL\s+" + SNAPGENE_EXPORT, re.DOTALL)
_PLAIN_TEXT = re.compile(rb"[ -~\t\r\n]*")


def own_format(head: bytes, size: int | None) -> str | None:
    """Name the package's format that a file is in. `size` is None where it is not known."""
    for magic, name in _MAGIC.items():
        if head.startswith(magic):
            return name
    if is_comeau(head, size):
        return "2bit"
    if _is_gck(head, size):
        return "gck"
    if _is_xdna(head, size):
        return "xdna"
    text = _as_text(head)
    if _LOCUS.search(text) and _EXPORT_JOURNAL.search(text):
        return "snapgene-genbank"
    return None


def any_format(head: bytes, size: int | None) -> str | None:
    """Like `own_format`, but also knows SeqIO's commonest formats."""
    if name := own_format(head, size):
        return name
    text = _as_text(head)
    for magic, name in _OTHER_MAGIC.items():
        if head.startswith(magic):
            return name
    if _PIR.match(text):
        return "pir"
    for start, name in _OTHER_TEXT.items():
        if text.lstrip().startswith(start):
            return name
    return "genbank" if _LOCUS.search(text) else None


def resemblance(head: bytes, size: int | None) -> str:
    """End a message about a file with what it looks like, if that can be told."""
    for magic, name in _CONTAINERS.items():
        if head.startswith(magic):
            return f"; it looks like a {name} file, so decompress it first"
    found = any_format(head[:HEAD_SIZE], size)
    return f'; it looks like the format "{found}"' if found else ""


def wrong_format(origin: Origin, head: bytes, size: int | None, problem: str) -> FormatError:
    if not head:
        return origin.error(0, "Empty file.")
    return origin.error(0, f"{problem}, found {head[:13]!r}{resemblance(head, size)}")


def byte_order_mark(head: bytes) -> str | None:
    """Name the encoding that a text file announces."""
    if head.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        return "utf-32"
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "utf-16"
    return "utf-8-sig" if head.startswith(b"\xef\xbb\xbf") else None


def is_comeau(head: bytes, size: int | None) -> bool:
    header = COMEAU_HEADER.match(head)
    if header is None:
        return False
    length = int(header["last"])
    packed_size = (length + 3) // 4 * 2
    body_size = (len(head) if size is None else size) - header.end()
    if size is not None and body_size < packed_size:
        return False
    # A FASTA file of a protein that starts with proline has the same first bytes.
    room_for_letters = body_size > packed_size + 1 and body_size >= length - 1
    is_one_line = body_size == length and head.endswith(b"\n")
    is_region = int(header["first"]) > 1
    could_be_fasta = (
        room_for_letters or is_one_line or is_region or (size is None and body_size > 64)
    )
    return not (could_be_fasta and _PLAIN_TEXT.fullmatch(head, header.end()))


def _is_xdna(head: bytes, size: int | None) -> bool:
    if len(head) < XDNA_HEADER.size:
        return False
    version, kind, topology, _, length, _, _, comment_size, tail = XDNA_HEADER.unpack_from(head)
    letters = head[XDNA_HEADER.size : XDNA_HEADER.size + length]
    return bool(
        version <= 1
        and kind <= 4
        and topology <= 1
        and (length or kind or tail[-1] == 0xFF)
        and (size is None or XDNA_HEADER.size + length + comment_size <= size)
        and _PLAIN_TEXT.fullmatch(letters)
    )


def _is_gck(head: bytes, size: int | None) -> bool:
    start = GCK_HEADER.size + 8
    if len(head) < start:
        return False
    packet_size, length = struct.unpack_from(">II", head, GCK_HEADER.size)
    return bool(
        packet_size == length + 4
        and (length or GCK_HEADER.unpack_from(head)[0] in GCK_FORMAT_NUMBERS)
        and (size is None or start + length < size)
        and _PLAIN_TEXT.fullmatch(head[start : start + length])
    )


def _as_text(head: bytes) -> str:
    return head.decode(byte_order_mark(head) or "latin-1", "replace").replace("\r", "\n")
