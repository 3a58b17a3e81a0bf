"""Sequences that are decoded from their file slice by slice."""

import copy
import functools
import operator
from abc import abstractmethod
from collections.abc import Callable
from typing import Any, SupportsIndex, TypeVar, overload

from Bio.Seq import SequenceDataAbstractBaseClass

from .buffers import Bytes, build_bytes
from .errors import FormatError
from .limits import MAX_RECORD_LENGTH
from .packing import CHUNK
from .store import FileStore, Store
from .threads import share

LazyT = TypeVar("LazyT", bound="LazyLetters")


class LazyLetters(SequenceDataAbstractBaseClass):
    """Behaves like bytes. A subclass decodes; this class does the slicing and the case."""

    __slots__ = ("_case", "_length", "_store")

    def __init__(self, store: Store, length: int) -> None:
        # The base constructor only asserts that an empty slice is empty.
        self._store = store
        self._length = length
        self._case: Callable[[bytes], bytes] | None = None

    @abstractmethod
    def _fill(self, out: Bytes, start: int) -> None:
        """Decode at most a chunk of letters into `out`. Two threads may call this at once."""

    def _decode(self, start: int, stop: int) -> bytes:
        """Give a stretch of letters in their stored case."""
        if stop - start > MAX_RECORD_LENGTH:
            raise too_long(self._store, stop - start)

        def fill(out: Bytes) -> None:
            if len(out) <= 2 * CHUNK:
                self._fill(out, start)
                return
            share(
                functools.partial(self._fill, out[at : at + CHUNK], start + at)
                for at in range(0, len(out), CHUNK)
            )

        try:
            return build_bytes(stop - start, fill)
        except MemoryError:
            raise too_long(self._store, stop - start) from None

    def __len__(self) -> int:
        return self._length

    @overload
    def __getitem__(self, key: slice) -> bytes: ...

    @overload
    def __getitem__(self, key: SupportsIndex) -> int: ...

    def __getitem__(self, key: slice | SupportsIndex) -> bytes | int:
        if not isinstance(key, slice):
            index = operator.index(key)
            if not -self._length <= index < self._length:
                raise IndexError("index out of range")
            index %= self._length
            return self[index : index + 1][0]
        start, stop, step = key.indices(self._length)
        if step == 1:
            letters = self._decode(start, stop) if start < stop else b""
        else:
            letters = self._decode_stepping(range(start, stop, step))
        return self._case(letters) if self._case else letters

    def _decode_stepping(self, positions: range) -> bytes:
        count = max(1, CHUNK // abs(positions.step))
        pieces = []
        for at in range(0, len(positions), count):
            part = positions[at : at + count]
            low, high = sorted((part[0], part[-1]))
            pieces.append(self._decode(low, high + 1)[:: part.step])
        return b"".join(pieces)

    def upper(self: LazyT) -> LazyT:
        return self._in_case(bytes.upper)

    def lower(self: LazyT) -> LazyT:
        return self._in_case(bytes.lower)

    def _in_case(self: LazyT, case: Callable[[bytes], bytes]) -> LazyT:
        twin = copy.copy(self)
        twin._case = case
        return twin

    def __copy__(self: LazyT) -> LazyT:
        twin = object.__new__(type(self))
        for cls in type(self).__mro__:
            for name in vars(cls).get("__slots__", ()):
                setattr(twin, name, getattr(self, name))
        return twin

    def __deepcopy__(self: LazyT, memo: object) -> LazyT:
        return self

    @abstractmethod
    def _arguments(self) -> tuple[object, ...]:
        """The constructor's arguments, from which another process rebuilds the sequence."""

    def __reduce__(self) -> tuple[Any, ...]:
        if isinstance(self._store, FileStore):
            return type(self), self._arguments(), (None, {"_case": self._case})
        return bytes, (self[:],)  # a stream cannot travel, so its letters do


def too_long(store: Store, length: int) -> FormatError:
    return store.origin.refusal(
        0, f"{length} letters pass the limit of memory; take slices through SeqIO.index"
    )
