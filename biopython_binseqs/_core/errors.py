"""The errors and warnings that the package raises."""

import warnings
from collections.abc import Iterable
from typing import NamedTuple

from Bio import BiopythonParserWarning, BiopythonWarning

_MOST_NAMES_LISTED = 20


class FormatError(ValueError):
    """A file is damaged, is in another format, or passes a limit.

    The attributes `format`, `filename` (None for a stream without a name) and `offset`
    say where.
    """

    __module__ = "biopython_binseqs"

    def __init__(
        self, message: str, format: str = "", filename: str | None = None, offset: int = 0
    ) -> None:
        super().__init__(message)
        self.format = format
        self.filename = filename
        self.offset = offset


class RefusalError(FormatError):
    """Input that is refused even where damage would cost only one annotation."""


class DataLossWarning(BiopythonWarning):
    """A writer dropped or changed something that its format cannot hold."""

    __module__ = "biopython_binseqs"


class Origin(NamedTuple):
    """The file being read, as messages name it."""

    format: str
    filename: str | None

    def error(self, offset: int, problem: str) -> FormatError:
        return FormatError(self._locate(offset, problem), self.format, self.filename, offset)

    def refusal(self, offset: int, problem: str) -> RefusalError:
        return RefusalError(self._locate(offset, problem), self.format, self.filename, offset)

    def past_limit(self, offset: int, what: str, option: str, limit: int) -> RefusalError:
        return self.refusal(
            offset, f"{what} passes the limit {option}={limit}; raise it if you trust the file"
        )

    def warn(self, offset: int, problem: str) -> None:
        warnings.warn(self._locate(offset, problem), BiopythonParserWarning, stacklevel=2)

    def _locate(self, offset: int, problem: str) -> str:
        source = "stream" if self.filename is None else f"file {self.filename!r}"
        return f"{self.format} {source}, offset {offset}: {problem}"


def excerpt(value: object) -> str:
    """Quote a value from a file: short, and with no control codes."""
    quoted = repr(value[:80] if isinstance(value, (str, bytes)) else value)
    return quoted if len(quoted) <= 80 else quoted[:77] + "..."


def survive(error: FormatError, consequence: str) -> None:
    """Turn damage to one annotation into a warning."""
    if isinstance(error, RefusalError):
        raise error
    warnings.warn(f"{error}; {consequence}", BiopythonParserWarning, stacklevel=2)


class Losses:
    """Collects what one write drops or changes, for a single warning."""

    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = {}

    def __bool__(self) -> bool:
        return bool(self._names)

    def add(self, what: str, *names: str) -> None:
        self._names.setdefault(what, {}).update(dict.fromkeys(names))

    def reword(self, what: str, template: str) -> None:
        if what in self._names:
            names = self._names.pop(what)
            self.add(template.format(count=len(names)), *names)

    def warn(self, format: str) -> None:
        if self._names:
            listed = "; ".join(what + _listing(names) for what, names in self._names.items())
            warnings.warn(f"Writing {format}: {listed}", DataLossWarning, stacklevel=2)


def _listing(names: Iterable[str]) -> str:
    quoted = [excerpt(name) for name in names]
    if len(quoted) > _MOST_NAMES_LISTED:
        quoted[_MOST_NAMES_LISTED:] = [f"and {len(quoted) - _MOST_NAMES_LISTED} more"]
    return f" ({', '.join(quoted)})" if quoted else ""
