"""Decoding the zstd frame of one section."""

import collections
import zlib
from collections.abc import Iterator

import zstandard

from .._core.errors import FormatError
from .._core.limits import Limits
from .._core.store import Store
from .layout import Section
from .trailer import Jobs

MAGIC = b"\x28\xb5\x2f\xfd"  # NAF leaves it out

_BLOCK_HEADER_SIZE = 3
_LARGEST_BLOCK = 1 << 17
_RUN_BLOCK = 1
_READ_SIZE = 1 << 18
_LARGEST_WINDOW = 1 << 31


class Frame:
    """Walks a frame block by block.

    zstandard's own readers either return any amount from one call or take a cut frame for a
    finished one. A block gives at most 128 KiB, and says whether it is the last.
    """

    def __init__(self, store: Store, section: Section, limits: Limits) -> None:
        self._store = store
        self._section = section
        self._limits = limits

    def error(self, problem: str, offset: int | None = None) -> FormatError:
        at = self._section.offset if offset is None else offset
        return self._store.origin.error(at, f"{self._section.name} section: {problem}")

    def header(self) -> tuple[bytes, int, bool]:
        """Give a header for a decoder, where the blocks start, and whether a checksum follows."""
        section = self._section
        head = MAGIC + self._store.read(section.offset, min(section.compressed_size, 14))
        try:
            size = zstandard.frame_header_size(head)
            parameters = zstandard.get_frame_parameters(head)
        except zstandard.ZstdError as error:
            raise self.error(f"expected a zstd frame, found damage ({error})") from None
        if parameters.content_size not in (section.size, zstandard.CONTENTSIZE_UNKNOWN, -1):
            raise self.error(f"expected {section.size} bytes, found {parameters.content_size}")
        header = bytearray(head[:size])
        window = parameters.window_size
        needed_log = (max(section.size, _LARGEST_BLOCK) - 1).bit_length()
        if window > 1 << needed_log:
            # Nothing can refer back beyond the section's start, so a smaller window will do.
            header[5], window = (needed_log - 10) << 3, 1 << needed_log
        if window > self._limits.max_window_size:
            raise self._store.origin.past_limit(
                section.offset,
                f"a zstd window of {window} bytes",
                "max_window_size",
                self._limits.max_window_size,
            )
        return bytes(header), section.offset + size - len(MAGIC), parameters.has_checksum

    def decode_all(self, jobs: Jobs | None = None) -> Iterator[bytes]:
        """With `jobs`, damage shows before its bytes are given out, not only at the end."""
        section = self._section
        if not section.compressed_size:
            return
        header, start, has_checksum = self.header()
        decoder = _decoder()
        self._feed(decoder, header, section.offset)
        blocks_end = section.end - 4 * has_checksum
        total, position, last, checked = 0, start, False, 0
        for position, block in self._blocks(start, blocks_end):
            if (
                jobs
                and checked < len(jobs.ends)
                and position >= section.offset + jobs.start(checked)
            ):
                if self.checked_job(jobs, checked) is None:
                    raise self.error(
                        "expected the checksum in the trailer, found another", position
                    )
                checked += 1
            if last:
                raise self.error("expected the end after one zstd frame, found more", position)
            last = bool(block[0] & 1)
            if last:
                block += self._store.read(position + len(block), 4 * has_checksum)
            data = self._feed(decoder, block, position)
            total += len(data)
            if total > section.size:
                raise self.error(f"expected {section.size} bytes, found more", position)
            yield data
        if not decoder.eof:
            raise self.error("expected more of the zstd frame, found its end", position)
        if total != section.size:
            raise self.error(f"expected {section.size} bytes, found {total}", position)

    def checked_job(self, jobs: Jobs, number: int) -> bytes | None:
        """Give a job's compressed bytes, or None if they do not match its checksum."""
        start = jobs.start(number)
        compressed = self._store.read(self._section.offset + start, jobs.ends[number] - start)
        return compressed if zlib.crc32(compressed) == jobs.checksums[number] else None

    def decode_job(self, header: bytes, compressed: bytes, size: int) -> bytes | None:
        """Decode blocks that refer to nothing before them. None means that they are damaged."""
        decompressor = zstandard.ZstdDecompressor(max_window_size=_LARGEST_WINDOW)
        try:
            with decompressor.stream_reader(header + compressed) as reader:
                data = reader.read(size + 1)
        except zstandard.ZstdError:
            return None
        return data if len(data) == size else None

    def _feed(self, decoder: "zstandard.ZstdDecompressionObj", data: bytes, offset: int) -> bytes:
        try:
            return decoder.decompress(data)
        except zstandard.ZstdError as error:
            if "alloc" in str(error).lower():
                raise self.error("its zstd window passes the limit of memory", offset) from None
            raise self.error(f"expected zstd data, found damage ({error})", offset) from None

    def _blocks(self, position: int, end: int) -> Iterator[tuple[int, bytes]]:
        while position < end:
            data = self._store.read(position, min(_READ_SIZE, end - position))
            at = 0
            while at + _BLOCK_HEADER_SIZE <= len(data):
                word = int.from_bytes(data[at : at + _BLOCK_HEADER_SIZE], "little")
                block_end = (
                    at + _BLOCK_HEADER_SIZE + (1 if word >> 1 & 3 == _RUN_BLOCK else word >> 3)
                )
                if block_end > len(data):
                    break
                yield position + at, data[at:block_end]
                at = block_end
            if not at:
                raise self.error("expected a whole zstd block, found part of one", position)
            position += at


def _decoder() -> "zstandard.ZstdDecompressionObj":
    decompressor = zstandard.ZstdDecompressor(max_window_size=_LARGEST_WINDOW)
    # With room to spare, a block's output arrives in one piece.
    return decompressor.decompressobj(write_size=_LARGEST_BLOCK + 1)


class SectionReader:
    """Gives a section's decoded bytes in the amounts asked for."""

    def __init__(
        self, store: Store, section: Section, limits: Limits, jobs: Jobs | None = None
    ) -> None:
        self.frame = Frame(store, section, limits)
        self.left = section.size
        self._blocks = self.frame.decode_all(jobs)
        self._rest = memoryview(b"")

    def read(self, size: int) -> bytes:
        """Read `size` bytes or what is left. The last read also checks the frame's end."""
        size = min(size, self.left)
        self.left -= size
        pieces = []
        while size > len(self._rest):
            pieces.append(self._rest)
            size -= len(self._rest)
            self._rest = memoryview(next(self._blocks))
        pieces.append(self._rest[:size])
        self._rest = self._rest[size:]
        if not self.left:
            collections.deque(self._blocks, maxlen=0)
        return b"".join(pieces)
