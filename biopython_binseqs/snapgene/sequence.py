"""The packet that holds the letters and their flags."""

import struct
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from Bio.SeqRecord import SeqRecord

from .._core.buffers import build_bytes
from .._core.cursor import Cursor
from .._core.errors import Losses
from .._core.limits import Budget
from .._core.packing import Code, as_array, lower_runs
from .._core.records import annotations_of, is_circular, molecule_of, residues_of, topology
from .packets import DNA, PACKED_DNA, PROTEIN, RNA, Packet

_KINDS = {"DNA": DNA, "RNA": RNA, "protein": PROTEIN}
MOLECULES = {PACKED_DNA: "DNA"} | {kind: molecule for molecule, kind in _KINDS.items()}

_CIRCULAR, _DOUBLE_STRANDED = 1, 2
_METHYLASES = {"Dam": 4, "Dcm": 8, "EcoKI": 16}
_KNOWN_FLAGS = 31

# bases, flags, sections, lower-case runs
_PACKED_HEADER = struct.Struct(">IBII")
_SECTION = struct.Struct(">BI")
_SECTION_CODES = {1: Code(b"GATC"), 2: Code(b"????NBDHKMRSVWY?")}
_N_RUN = 3


class Sequence(NamedTuple):
    molecule: str
    flags: int
    letters: bytes

    @property
    def circular(self) -> bool:
        return bool(self.flags & _CIRCULAR)

    def has_letters_of(self, other: "Sequence") -> bool:
        """The same letters in the same topology."""
        return self.letters == other.letters and self.circular == other.circular

    def packet(self) -> Packet:
        return Packet(_KINDS[self.molecule], bytes([self.flags]) + self.letters)

    def annotations(self) -> dict[str, Any]:
        found: dict[str, Any] = {
            "molecule_type": self.molecule,
            "topology": topology(self.circular),
        }
        if self.molecule != "protein":
            found["strandedness"] = "double" if self.flags & _DOUBLE_STRANDED else "single"
        if methylases := [name for name, bit in _METHYLASES.items() if self.flags & bit]:
            found["methylation"] = methylases
        return found


def read(packets: Iterable[Packet], budget: Budget) -> Sequence:
    origin = budget.origin
    found = [packet for packet in packets if packet.kind in MOLECULES]
    if not found:
        raise origin.error(0, "No DNA packet in file: expected a sequence, found none")
    if len(found) > 1:
        raise origin.error(found[1].offset, "The file contains more than one DNA packet")
    cursor = Cursor(found[0].data, origin, found[0].offset)
    if found[0].kind == PACKED_DNA:
        return _unpack(cursor, budget)
    flags = cursor.u8("the sequence's flags")
    return Sequence(MOLECULES[found[0].kind], flags, cursor.residues(cursor.remaining))


def _unpack(cursor: Cursor, budget: Budget) -> Sequence:
    start = cursor.offset
    length, flags, section_count, run_count = cursor.unpack(_PACKED_HEADER, "a packed sequence")
    budget.spend(length, start)
    letters = bytearray()
    for _ in range(section_count):
        kind, count = cursor.unpack(_SECTION, "a section of bases")
        if len(letters) + count > length:
            raise cursor.origin.error(start, f"expected {length} packed bases, found more")
        letters += b"N" * count if kind == _N_RUN else _section(cursor, kind, count)
    if len(letters) != length:
        raise cursor.origin.error(start, f"expected {length} packed bases, found {len(letters)}")
    runs = np.frombuffer(cursor.take(8 * run_count, "lower-case runs"), ">u4").reshape(-1, 2)
    borders = (runs[runs[:, 0].argsort()].astype(np.int64) + (0, 1)).ravel()  # noqa: RUF005
    if cursor.remaining or (np.diff(borders, append=length) < 0).any():
        raise cursor.origin.error(
            cursor.offset, f"expected {run_count} separate lower-case runs in {length} bases"
        )

    def fill(out: Any) -> None:
        out[:] = as_array(bytes(letters))
        lower_runs(out, borders)

    return Sequence("DNA", flags, build_bytes(length, fill))


def _section(cursor: Cursor, kind: int, count: int) -> bytes:
    start, code = cursor.offset, _SECTION_CODES.get(kind)
    if code is None:
        raise cursor.origin.error(start, f"expected a section of kind 1 to 3, found {kind}")
    letters = code.unpack(cursor.take(code.packed_size(count), "packed bases"))
    whole = count - count % code.per_byte
    # An incomplete last byte is right-aligned.
    letters = letters[:whole] + letters[len(letters) - (count - whole) :]
    if b"?" in letters:
        raise cursor.origin.error(start, "expected IUPAC codes from 4 to 14, found another")
    return letters


def of_record(record: SeqRecord, old: Sequence | None, losses: Losses) -> Sequence:
    letters = residues_of(record)
    molecule = molecule_of(record, letters)
    annotations = annotations_of(record)
    flags = old.flags & ~_KNOWN_FLAGS if old else 0
    if is_circular(record):
        flags |= _CIRCULAR
    prefix = str(annotations.get("molecule_type"))[:3]
    double = prefix == "ds-" or (molecule == "DNA" and prefix != "ss-")
    if "strandedness" in annotations:
        stated_strands = str(annotations["strandedness"]).lower()
        if stated_strands in ("double", "ds", "single", "ss"):
            double = stated_strands.startswith("d")
        else:
            losses.add("dropped annotations", "strandedness")
    if molecule == "protein":
        double = bool(old and old.molecule == molecule and old.flags & _DOUBLE_STRANDED)
    if double:
        flags |= _DOUBLE_STRANDED
    bits = {name.lower(): bit for name, bit in _METHYLASES.items()}
    stated = annotations.get("methylation") or []
    for name in map(str, stated if isinstance(stated, (list, tuple, set)) else [stated]):
        flags |= bits.get(name.lower(), 0)
        if name.lower() not in bits:
            losses.add("dropped methylation other than Dam, Dcm and EcoKI", name)
    return Sequence(molecule, flags, letters)
