"""What the user sees: messages of one line, and progress."""

import contextlib
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from Bio import BiopythonWarning
from tqdm import tqdm

from .._core.errors import FormatError
from .._core.source import DECOMPRESSION_ERRORS

_PATIENCE = 1.0  # seconds before a bar appears


class UsageError(Exception):
    """The command line asks for something that cannot be done."""


def printable(text: str) -> str:
    """Spell out control codes, so that text from a file cannot steer the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else repr(c)[1:-1] for c in text)


def show(line: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(printable(line).rstrip().encode(encoding, "backslashreplace").decode(encoding))


class Reporter:
    def __init__(self, *, quiet: bool) -> None:
        self.failed = False
        self._quiet = quiet
        self._subject = ""
        self._last = ""
        self._bar: Any = None

    def say(self, kind: str, message: str) -> None:
        if self._subject and repr(self._subject) not in message:
            message = f"{self._subject}: {message}"
        line = printable(f"binseqs: {kind}: {message}")
        if line != self._last and (kind == "error" or not self._quiet):
            if self._bar is not None:
                self._bar.clear()
            print(line, file=sys.stderr)
        self._last = line

    @contextlib.contextmanager
    def about(self, subject: str) -> Iterator[None]:
        """Report whatever goes wrong with one file, and go on."""
        outer, self._subject = self._subject, subject
        try:
            yield
        except (BrokenPipeError, UsageError):
            raise
        except Exception as error:  # Biopython's own parsers raise all kinds
            self.failed = True
            self.say("error", describe(error, subject))
        finally:
            self._subject = outer

    @contextlib.contextmanager
    def showing_warnings(self) -> Iterator[None]:
        with warnings.catch_warnings():
            warnings.simplefilter("always", BiopythonWarning)
            warnings.showwarning = lambda message, *_, **__: self.say("warning", str(message))
            yield

    @contextlib.contextmanager
    def progress(self, total: int | None) -> Iterator[Callable[[int], object] | None]:
        """Give a function to count bytes with, or None where no bar would be seen."""
        if self._quiet or not sys.stderr.isatty():
            yield None
            return
        with tqdm(total=total, unit="B", unit_scale=True, delay=_PATIENCE, leave=False) as bar:
            self._bar = bar
            try:
                yield lambda count: bar.update(min(count, total - bar.n) if total else count)
            finally:
                self._bar = None


def describe(error: Exception, subject: str = "") -> str:
    if isinstance(error, OSError) and error.strerror:
        named = error.filename not in (None, subject)
        return f"{error.filename}: {error.strerror}" if named else error.strerror
    message = str(error) if isinstance(error, FormatError) else " ".join(str(error).split())
    if isinstance(error, UnicodeDecodeError) and error.encoding != "ascii":
        return f"the text is not {error.encoding}; name its encoding with --encoding"
    if isinstance(error, (ValueError, OSError, *DECOMPRESSION_ERRORS)) and message:
        return message.replace('the option ambiguous="N"', "--ambiguous N")
    return f"{type(error).__name__} {message}".strip()
