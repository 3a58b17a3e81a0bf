"""Either 2bit format to records."""

import functools
from collections.abc import Iterable, Iterator, KeysView
from typing import Any

from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from .._core.batches import LONG_STEP, Item, LongRecord, Short, gather
from .._core.errors import Origin, excerpt
from .._core.index import OrdinalProxy
from .._core.lazy import LazyLetters
from .._core.packing import CHUNK
from .._core.seqio import BaseIterator
from .._core.signatures import (
    COMEAU_HEADER,
    HEAD_SIZE,
    TWOBIT_BIG,
    TWOBIT_LITTLE,
    is_comeau,
    wrong_format,
)
from .._core.source import Source, filename_of
from .._core.store import Store, lasting_store
from .._core.text import first_word
from . import comeau, ucsc


class _File:
    """The records of a file in either format, by number."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.index: ucsc.Index | None = None
        self.header = ""  # only Comeau's format has more than a name
        if store.read_at_most(0, 4) in (TWOBIT_LITTLE, TWOBIT_BIG):
            self.index = ucsc.read_index(store)
            self.count = len(self.index.offsets)
            return
        head = store.read_at_most(0, HEAD_SIZE)
        if not is_comeau(head, store.size):
            problem = "Unknown signature: expected that of UCSC's or Comeau's 2bit format"
            if stated := COMEAU_HEADER.match(head):
                problem = (
                    f"expected {int(stated['last'])} packed bases and their mask after the header"
                )
            raise wrong_format(store.origin, head, store.size, problem)
        self.header, self._only = comeau.read(store, head)
        self.count = 1

    def name(self, ordinal: int) -> str:
        return self.index.name(ordinal) if self.index else first_word(self.header)

    def names(self) -> Iterator[str]:
        return map(self.name, range(self.count))

    def letters(self, ordinal: int) -> LazyLetters:
        if self.index is None:
            return self._only
        order = "<" if self.index.byteorder == "little" else ">"
        return ucsc.Letters(self.store, order, *self.index.bounds(ordinal))

    def record(self, ordinal: int, letters: LazyLetters | bytes) -> SeqRecord:
        name = self.name(ordinal)
        return SeqRecord(
            Seq(letters), name, name, self.header, annotations={"molecule_type": "DNA"}
        )


def _open(source: Source) -> _File:
    return _File(lasting_store(source, Origin("2bit", filename_of(source))))


class TwoBitIterator(BaseIterator):
    """Read UCSC's or Comeau's 2bit format, whichever the file is in.

    UCSC's sequences are read from the file as they are sliced. The iterator is also a
    mapping from names to records. `byteorder` is "little" or "big", or None for Comeau's.
    """

    _format = "2bit"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._file = _open(source)
        self._next = iter(range(self._file.count))
        self._looked_up: dict[int, LazyLetters] = {}
        self.byteorder = self._file.index.byteorder if self._file.index else None

    def __next__(self) -> SeqRecord:
        ordinal = next(self._next)
        return self._record(ordinal, self._file.letters(ordinal))

    def __getitem__(self, name: str) -> SeqRecord:
        ordinal = self._ordinals[name]
        if ordinal < 0:
            raise self._origin.error(
                ucsc.HEADER_SIZE, f"expected one sequence named {excerpt(name)}, found several"
            )
        # Kept, so that `genome[name][a:b]` in a loop reads the block tables only once.
        if ordinal not in self._looked_up:
            self._looked_up[ordinal] = self._file.letters(ordinal)
        return self._record(ordinal, self._looked_up[ordinal])

    def __contains__(self, name: object) -> bool:
        return name in self._ordinals

    def __len__(self) -> int:
        return self._file.count

    def keys(self) -> KeysView[str]:
        """The names of the sequences."""
        return self._ordinals.keys()

    @functools.cached_property
    def sequences(self) -> dict[str, Any]:
        """Each name with its Seq, as Biopython's parser has it."""
        return {name: self[name].seq for name in self._ordinals}

    @functools.cached_property
    def _ordinals(self) -> dict[str, int]:
        ordinals: dict[str, int] = {}
        for ordinal, name in enumerate(self._file.names()):
            ordinals[name] = -1 if name in ordinals else ordinal
        return ordinals

    def _record(self, ordinal: int, letters: LazyLetters) -> SeqRecord:
        return self._file.record(ordinal, letters if self._file.index else letters[:])


class TwoBitProxy(OrdinalProxy):
    def __init__(self, filename: str, format: str) -> None:
        super().__init__(filename, format)
        self._file = _open(self._path)
        self._letters = functools.lru_cache(maxsize=1024)(self._file.letters)

    def close(self) -> None:
        self._letters.cache_clear()

    def _names(self) -> Iterable[str]:
        return self._file.names()

    def _record(self, ordinal: int) -> SeqRecord:
        return self._file.record(ordinal, self._letters(ordinal))


def read_items(source: Source) -> Iterator[Item]:
    file = _open(source)

    def item(ordinal: int) -> Short | LongRecord:
        header, letters = file.header or file.name(ordinal), file.letters(ordinal)
        if len(letters) <= CHUNK:
            return header, letters[:], None
        starts = range(0, len(letters), LONG_STEP)
        return LongRecord(header, (letters[at : at + LONG_STEP] for at in starts))

    return gather(map(item, range(file.count)))
