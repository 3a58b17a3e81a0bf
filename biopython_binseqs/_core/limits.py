"""Bounds on what a small file can make a reader allocate."""

import lzma
import zlib
from typing import NamedTuple

from .errors import Origin

MAX_EXPANDED_SIZE = 1 << 28
MAX_TRACE_SIZE = 1 << 24
MAX_DEPTH = 20_000
MAX_RECORD_LENGTH = 1 << 35
MAX_HEADER_SIZE = 1 << 24
MAX_WINDOW_SIZE = 1 << 31

_STEP = 1 << 22
_LARGEST_XZ_PRESET = 80 << 20  # what a decoder needs for `xz -9`


class Limits(NamedTuple):
    """Each field is the iterators' keyword argument of the same name."""

    max_expanded_size: int = MAX_EXPANDED_SIZE
    max_trace_size: int = MAX_TRACE_SIZE
    max_depth: int = MAX_DEPTH
    max_record_length: int = MAX_RECORD_LENGTH
    max_header_size: int = MAX_HEADER_SIZE
    max_window_size: int = MAX_WINDOW_SIZE


class Budget:
    """How many more bytes one piece of work may produce from compressed data."""

    def __init__(self, origin: Origin, option: str, limit: int) -> None:
        self.origin = origin
        self._option = option
        self._limit = limit
        self.spent = 0

    def spend(self, size: int, offset: int) -> None:
        self.spent += size
        if self.spent > self._limit:
            raise self.origin.past_limit(offset, "the expanded data", self._option, self._limit)

    def expand_xz(self, data: bytes, offset: int) -> bytes:
        decoder = lzma.LZMADecompressor(
            lzma.FORMAT_XZ, memlimit=max(self._limit, _LARGEST_XZ_PRESET)
        )
        pieces = []
        try:
            while not decoder.eof:
                if decoder.needs_input and not data:
                    raise self.origin.error(offset, "expected more xz data, found its end")
                pieces.append(decoder.decompress(data, _STEP))
                self.spend(len(pieces[-1]), offset)
                data = b""
        except lzma.LZMAError as error:
            if "limit" in str(error):
                raise self.origin.past_limit(
                    offset, "the xz dictionary", self._option, self._limit
                ) from None
            raise self.origin.error(offset, f"expected xz data, found damage ({error})") from None
        return b"".join(pieces)

    def expand_zlib(self, data: bytes, offset: int) -> bytes:
        return self._inflate(data, 0, offset, zlib.MAX_WBITS)[0]

    def expand_gzip(self, data: bytes, offset: int) -> bytes:
        members, position = [], 0
        while position < len(data):
            member, position = self._inflate(data, position, offset, zlib.MAX_WBITS | 16)
            members.append(member)
        return b"".join(members)

    def _inflate(self, data: bytes, position: int, offset: int, wbits: int) -> tuple[bytes, int]:
        decoder = zlib.decompressobj(wbits)
        pieces = []
        try:
            while not decoder.eof:
                # Deflate expands about 1000 times at most, which bounds each step.
                step = data[position : position + (_STEP >> 10)]
                if not step:
                    raise self.origin.error(offset, "expected more zlib data, found its end")
                position += len(step)
                pieces.append(decoder.decompress(step))
                self.spend(len(pieces[-1]), offset)
        except zlib.error as error:
            raise self.origin.error(offset, f"expected zlib data, found damage ({error})") from None
        return b"".join(pieces), position - len(decoder.unused_data)
