"""Biopython's GenBank scanner, taught the dialects of SnapGene and of tools that save its files."""

import io
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from Bio.GenBank.Scanner import GenBankScanner
from Bio.SeqRecord import SeqRecord

from ..._core.errors import Origin, excerpt
from ..._core.signatures import SNAPGENE_EXPORT
from ..._core.text import as_name, one_line

QUALIFIER_INDENT = " " * 21
QUALIFIER_WIDTH = 59
MOLECULE_TYPE = re.compile(r"([dsm]s-[a-z]?|[a-z]{0,4})[DR]NA", re.IGNORECASE | re.ASCII)

_HEADER_WIDTH = 12
_LOCUS = re.compile(r"^[ \t]*LOCUS(?=\s)", re.MULTILINE)
_END = re.compile(r"^//", re.MULTILINE)
_MARK = re.compile(r"^ {0,4}JOURNAL\s{1,20}" + SNAPGENE_EXPORT, re.MULTILINE | re.DOTALL)
_DATE = re.compile(r"[0-9]{1,2}-[A-Za-z]{3}-[0-9]{4}")
_TAG = re.compile(r"( {0,4}[A-Z]{4,10})\s+(.*)")
_PLAIN_RANGE = re.compile(r"(?<![\w:.<>])([0-9]{1,18})\.\.([0-9]{1,18})(?![0-9.])")
_TABLE_ENDS = ("ORIGIN", "BASE COUNT", "CONTIG")


class Entry(NamedTuple):
    """The text of one record. `offset` counts characters."""

    text: str
    offset: int
    is_complete: bool


def entries(text: str) -> Iterator[Entry]:
    position = 0
    while start := _LOCUS.search(text, position):
        end = _END.search(text, start.end())
        position = end.start() if end else len(text)
        yield Entry(text[start.start() : position].strip(), start.start(), end is not None)


def scan(entry: Entry, origin: Origin) -> SeqRecord:
    scanner = _Scanner()
    scanner.is_export = bool(_MARK.search(entry.text))
    lines = _mended(list(map(one_line, entry.text.split("\n"))), scanner.is_export)
    try:
        record: SeqRecord = scanner.parse(io.StringIO("\n".join(lines) + "\n//\n"))
    except (MemoryError, Warning):
        raise
    except Exception as error:  # on bad text the parser also fails with assertions and look-ups
        raise origin.error(
            entry.offset, f"expected a GenBank record, found damage ({excerpt(str(error))})"
        ) from None
    sequence = record.seq
    found = len(record) if sequence is not None and sequence.defined else 0
    if not entry.is_complete and found != scanner.length:
        raise origin.error(
            entry.offset, f"expected {scanner.length} letters, found the file's end after {found}"
        )
    return record


def _mended(lines: list[str], is_export: bool) -> list[str]:
    mended = ["LOCUS".ljust(_HEADER_WIDTH) + lines[0].removeprefix("LOCUS").strip()]
    rest = iter(lines[1:])
    for line in rest:
        if line.startswith(("FEATURES", *_TABLE_ENDS)):
            mended.append("FEATURES" if line.startswith("FEATURES") else line)
            break
        mended.append(_header_line(line))
    if mended[-1] == "FEATURES":
        pieces, before = [], ""
        for line in rest:
            if line.startswith(_TABLE_ENDS):
                pieces += ["\n", line]
                break
            is_cut = is_export and _continues_a_word(before, line)
            pieces += [line.lstrip()] if is_cut else ["\n", line]
            before = line
        mended[-1] += "".join(pieces)
    for line in filter(str.strip, rest):
        number, _, letters = line.strip().partition(" ")
        mended.append(f"{number:>9} {letters}" if number.isdigit() else line)
    return mended


def _header_line(line: str) -> str:
    """Put tags and their text in the columns where Biopython looks for them."""
    line = line.rstrip()
    if tagged := _TAG.fullmatch(line):
        return tagged[1].ljust(_HEADER_WIDTH) + tagged[2]
    if line.startswith((" " * 5, "\t")) and line[:_HEADER_WIDTH].strip():
        return " " * _HEADER_WIDTH + line.lstrip()
    return line


def _continues_a_word(before: str, line: str) -> bool:
    in_value = before.startswith(QUALIFIER_INDENT) and line.startswith(QUALIFIER_INDENT)
    text = before[len(QUALIFIER_INDENT) :]
    starts_qualifier = line.lstrip().startswith("/") and (text.endswith('"') or '="' not in text)
    return in_value and not starts_qualifier and ends_inside_word(text)


def ends_inside_word(text: str) -> bool:
    """SnapGene cuts a word after a hyphen, or where it fills a whole line."""
    if text.endswith("-"):
        return text[-2:-1] not in (" ", "-", "")
    return len(text) == QUALIFIER_WIDTH and " " not in text


def _whole_values(lines: list[str]) -> list[str]:
    """Join each quoted value, which Biopython would end at any line that ends in a quote."""
    groups: list[list[str]] = []
    is_open = False
    for line in filter(None, lines):
        if is_open:
            groups[-1].append(line)
        else:
            groups.append([line])
        if line.count('"') % 2 and (is_open or line.partition("=")[2].startswith('"')):
            is_open = not is_open
    return lines if is_open else [" ".join(group) for group in groups]


def _with_doubled_quotes(value: str | None) -> str | None:
    """Older versions leave the quotes inside a value single."""
    if value and len(value) > 1 and value[0] == value[-1] == '"':
        return '"' + re.sub('""?', '""', value[1:-1]) + '"'
    return value


class _Scanner(GenBankScanner):
    length = 0
    is_export = False
    _circular = False

    def _feed_first_line(self, consumer: Any, line: str) -> None:
        """Go by words, since the columns vary and any field may be missing."""
        words = line.split()[1:]
        units = (
            i for i in range(1, len(words)) if words[i] in ("bp", "aa") and words[i - 1].isdigit()
        )
        at = next(units, 0)
        consumer.locus(as_name("_".join(words[: at - 1] if at else words[:1])))
        if at:
            self.length = int(words[at - 1])
            consumer.size(self.length)
            consumer.residue_type("PROTEIN" if words[at] == "aa" else "")
        for word in words[at + 1 :]:
            if word.lower() in ("linear", "circular"):
                self._circular = word.lower() == "circular"
                consumer.topology(word.lower())
            elif _DATE.fullmatch(word):
                consumer.date(word)
            elif MOLECULE_TYPE.fullmatch(word):
                consumer.molecule_type(word[:-3] + word[-3:].upper())
            elif len(word) == 3:
                consumer.data_file_division(word)

    def parse_feature(self, feature_key: str, lines: list[str]) -> Any:
        parse: Any = super().parse_feature
        key, location, qualifiers = parse(feature_key, _whole_values(lines))
        if self.is_export:
            qualifiers = [(name, _with_doubled_quotes(value)) for name, value in qualifiers]
        if self._circular or self.is_export:
            location = _PLAIN_RANGE.sub(self._split_at_origin, location)
        return key, location, qualifiers

    def _split_at_origin(self, found: re.Match[str]) -> str:
        """SnapGene Server writes `3922..2`, even where it calls the sequence linear."""
        if not int(found[2]) < int(found[1]) <= self.length:
            return found[0]
        halves = f"{found[1]}..{self.length},1..{found[2]}"
        return halves if "," in found.string else f"join({halves})"
