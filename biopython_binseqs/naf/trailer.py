"""The table after the last section that says where each compression job lies."""

import struct
import zlib
from typing import NamedTuple

from .._core.store import Store
from .layout import SECTION_FLAGS, Layout, Section

JOB_SIZE = 1 << 19  # the smallest that zstd allows

_MAGIC = b"NAFjobs\0"
_VERSION = 1
# section flag, decoded bytes a job, job count
_TABLE = struct.Struct("<BII")
# where the job ends within the section's compressed bytes, CRC-32 of the job's compressed bytes
_JOB = struct.Struct("<QI")
# size of the tables, their CRC-32, version, magic
_FOOTER = struct.Struct("<QIB8s")


class Jobs(NamedTuple):
    """The first job starts with the frame's header, and each later one where the last ended."""

    size: int
    ends: list[int]
    checksums: list[int]

    def start(self, number: int) -> int:
        return self.ends[number - 1] if number else 0


def encode(tables: dict[str, Jobs]) -> bytes:
    pieces = []
    for name, jobs in tables.items():
        pieces.append(_TABLE.pack(SECTION_FLAGS[name], jobs.size, len(jobs.ends)))
        pieces += map(_JOB.pack, jobs.ends, jobs.checksums)
    body = b"".join(pieces)
    return body + _FOOTER.pack(len(body), zlib.crc32(body), _VERSION, _MAGIC) if body else b""


def read(store: Store, layout: Layout) -> dict[str, Jobs]:
    """Give the jobs of each section, or nothing if the trailer is missing or damaged."""
    room = store.size - layout.end - _FOOTER.size
    most = sum(_TABLE.size + _JOB.size * _job_count(s, JOB_SIZE) for s in layout.sections.values())
    if not 0 < room <= most:
        return {}
    size, checksum, version, magic = _FOOTER.unpack(store.read(layout.end + room, _FOOTER.size))
    body = store.read(layout.end, room)
    if (size, checksum, version, magic) != (room, zlib.crc32(body), _VERSION, _MAGIC):
        return {}
    sections = {SECTION_FLAGS[name]: section for name, section in layout.sections.items()}
    tables, position = {}, 0
    while position + _TABLE.size <= room:
        flag, job_size, count = _TABLE.unpack_from(body, position)
        start, position = position + _TABLE.size, position + _TABLE.size + count * _JOB.size
        section = sections.get(flag)
        if section is None or job_size != JOB_SIZE or position > room:
            return {}
        if not count or count != _job_count(section, job_size):
            return {}
        ends, checksums = map(list, zip(*_JOB.iter_unpack(body[start:position]), strict=True))
        sizes = [end - before for before, end in zip([0, *ends], ends, strict=False)]
        if min(sizes) <= 0 or max(sizes) > 2 * job_size or ends[-1] > section.compressed_size:
            return {}
        tables[section.name] = Jobs(job_size, ends, checksums)
    return tables


def _job_count(section: Section, job_size: int) -> int:
    return -(-section.size // job_size)
