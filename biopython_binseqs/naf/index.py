"""NAF files under `SeqIO.index`."""

import struct
from collections.abc import Iterator

from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from .._core.batches import lengths_of
from .._core.errors import Origin
from .._core.index import OrdinalProxy
from .._core.lazy import too_long
from .._core.limits import Limits
from .._core.packing import Positions
from .._core.store import Spool, lasting_store
from .._core.text import first_word
from .random_access import Archive, Letters
from .reader import make_record, phred_scores
from .sections import read_headers, read_lengths

_BOUNDS = struct.Struct("<2q")


class _Ends:
    """Where each record's share of something ends, kept in a spool to bound memory."""

    def __init__(self, origin: Origin) -> None:
        self.spool = Spool(origin)
        self.spool.append(bytes(8))
        self._last = 0

    def add(self, sizes: Positions) -> None:
        ends = sizes.cumsum() + self._last
        self._last = int(ends[-1])
        self.spool.append(ends.astype("<i8").tobytes())

    def bounds(self, ordinal: int) -> tuple[int, int]:
        if 8 * ordinal + _BOUNDS.size > self.spool.size:
            raise IndexError(ordinal)
        return _BOUNDS.unpack(self.spool.read(8 * ordinal, _BOUNDS.size))


class NafProxy(OrdinalProxy):
    def __init__(self, filename: str, format: str) -> None:
        super().__init__(filename, format)
        origin = Origin("NAF", self._path)
        store = lasting_store(self._path, origin)
        archive = Archive(store)
        self._archive: Archive | None = archive
        self._headers, self._header_ends, self._ends = Spool(origin), _Ends(origin), _Ends(origin)
        for lengths in read_lengths(store, archive.layout, Limits()):
            self._ends.add(lengths)
        for headers in read_headers(store, archive.layout, Limits()):
            lines = ("\n".join(headers) + "\n").encode()
            self._headers.append(lines)
            self._header_ends.add(lengths_of(lines.split(b"\n")[:-1]) + 1)

    def close(self) -> None:
        self._archive = None  # records that are still in use keep it alive
        for spool in (self._headers, self._header_ends.spool, self._ends.spool):
            spool.close()

    def _names(self) -> Iterator[str]:
        rest = b""
        for block in self._headers.blocks():
            *lines, rest = (rest + block).split(b"\n")
            yield from (first_word(line.decode()) for line in lines)

    def _record(self, ordinal: int) -> SeqRecord:
        archive = self._archive
        if archive is None:
            raise ValueError("The index is closed")
        start, stop = self._header_ends.bounds(ordinal)
        header = self._headers.read(start, stop - start - 1).decode()
        start, stop = self._ends.bounds(ordinal)
        sections = archive.layout.sections
        scores = None
        if "quality" in sections:
            try:
                scores = list(phred_scores(archive.text("quality", start, stop)))
            except MemoryError:
                raise too_long(archive.store, stop - start) from None
        letters = Letters(archive, start, stop - start) if "sequence" in sections else None
        return make_record(header, Seq(letters, stop - start), scores, archive.layout.header.kind)
