"""The qualifiers inside an Xdna feature's description, both ways."""

import re

from .._core.qualifiers import Qualifiers
from .._core.text import one_line, unix_lines

_QUALIFIER = re.compile(r'\s*/?([^="]+)="((?:[^"]|"")*)"?')
_NEXT_QUALIFIER = re.compile(r'[\s,;]*/?([\w-]+)="((?:[^"]|"")*)"?')
_UNFIT_FOR_KEY = re.compile(r'[="]|^[\s/]')


def parse(description: str, qualifiers: Qualifiers) -> None:
    """Add the description's qualifiers; text that is none becomes a note."""
    for line in unix_lines(description).split("\n"):
        match = _QUALIFIER.match(line)
        while match:
            value, line = match[2].replace('""', '"'), line[match.end() :]
            if line.endswith('"') and '="' not in line:  # quotes inside were not doubled
                value, line = f'{value}"{line[:-1]}', ""
            qualifiers.setdefault(match[1], []).append(value)
            match = _NEXT_QUALIFIER.match(line)
        if line.strip():
            qualifiers.setdefault("note", []).append(line)


def line_for(key: str, value: str) -> str:
    value = one_line(value)
    if key == "note" and value.strip() and '"' not in value:
        return value
    doubled = value.replace('"', '""')
    return f'{_UNFIT_FOR_KEY.sub("_", one_line(key)) or "_"}="{doubled}"'
