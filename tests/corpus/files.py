"""The real files in the folder that BINSEQS_CORPUS names. Without it, these tests skip."""

import csv
import os
from pathlib import Path
from typing import NamedTuple

import pytest


class File(NamedTuple):
    path: Path
    format: str
    truth: Path | None
    note: str


def _listed():
    if not os.environ.get("BINSEQS_CORPUS"):
        return []
    folder = Path(os.environ["BINSEQS_CORPUS"]).resolve()
    with open(folder / "manifest.tsv", encoding="utf-8") as table:
        return [
            File(
                folder / r["path"],
                r["format"],
                folder / r["truth"] if r["truth"] else None,
                r["note"],
            )
            for r in csv.DictReader(table, delimiter="\t")
        ]


FILES = _listed()


def each(*formats, where=lambda file: file.note != "damaged"):
    chosen = [file for file in FILES if (not formats or file.format in formats) and where(file)]
    return pytest.mark.parametrize("file", chosen, ids=[file.path.name for file in chosen])


def with_truth(*formats):
    return each(*formats, where=lambda file: file.truth)
