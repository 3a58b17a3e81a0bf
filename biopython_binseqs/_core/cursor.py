"""Bounded reads from bytes in memory."""

import struct
from typing import Any

from .errors import Origin
from .text import first_non_residue

U16 = struct.Struct(">H")
U32 = struct.Struct(">I")


class Cursor:
    """Walks through `data`, which lies at offset `base` of its file."""

    def __init__(self, data: bytes, origin: Origin, base: int = 0) -> None:
        self.origin = origin
        self._data = data
        self._base = base
        self._position = 0

    @property
    def offset(self) -> int:
        return self._base + self._position

    @property
    def remaining(self) -> int:
        return len(self._data) - self._position

    def take(self, size: int, what: str) -> bytes:
        start = self._position
        if size > len(self._data) - start:
            raise self.origin.error(
                self.offset,
                f"Cannot read {size} bytes from handle: expected {what}, "
                f"found only {self.remaining} bytes",
            )
        self._position += size
        return self._data[start : start + size]

    def rest(self) -> bytes:
        return self.take(self.remaining, "the rest")

    def unpack(self, layout: struct.Struct, what: str) -> tuple[Any, ...]:
        return layout.unpack(self.take(layout.size, what))

    def u8(self, what: str) -> int:
        return self.take(1, what)[0]

    def u16(self, what: str) -> int:
        return int.from_bytes(self.take(2, what), "big")

    def u32(self, what: str) -> int:
        return int.from_bytes(self.take(4, what), "big")

    def short_string(self, what: str) -> bytes:
        return self.take(self.u8(what), what)

    def long_string(self, what: str) -> bytes:
        return self.take(self.u32(what), what)

    def residues(self, size: int) -> bytes:
        start = self.offset
        letters = self.take(size, "the sequence")
        bad = first_non_residue(letters)
        if bad is not None:
            raise self.origin.error(
                start + bad, f"expected a sequence letter, found byte {letters[bad]:#04x}"
            )
        return letters


def short_string(data: bytes) -> bytes:
    return bytes([len(data)]) + data


def long_string(data: bytes) -> bytes:
    return U32.pack(len(data)) + data
