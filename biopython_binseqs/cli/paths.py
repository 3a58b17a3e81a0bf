"""File names: the formats that they suggest, and safe new ones."""

import os
import re
import unicodedata
from collections.abc import Iterable

# A format's first extension is the one that new files get.
_EXTENSIONS = {
    "snapgene": (".dna", ".rna", ".prot"),
    "xdna": (".xdna", ".xrna", ".xprt"),
    "gck": (".gck", ".gcc", ".gcs"),
    "naf": (".naf",),
    "twobit": (".2bit",),
    "ztr": (".ztr",),
    "genbank": (".gb", ".gbk", ".genbank", ".gbff", ".gp", ".ape"),
    "embl": (".embl",),
    "fasta": (".fasta", ".fa", ".fna", ".faa", ".ffn", ".fas"),
    "fastq": (".fastq", ".fq"),
    "abi": (".ab1", ".abi"),
    "sff": (".sff",),
}
_SAME_AS = {"snapgene-genbank": "genbank", "gb": "genbank", "2bit": "twobit"}
_MOLECULES = ("DNA", "RNA", "protein")
_UNSAFE = re.compile(r"[^\w+=,.()-]|^[.-]|\.$")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9]|lpt[0-9])(\.|$)", re.IGNORECASE)
_LONGEST_STEM = 200  # bytes


def format_by_extension(path: str) -> str | None:
    extension = os.path.splitext(path.lower().removesuffix(".gz"))[1]
    return next((name for name, known in _EXTENSIONS.items() if extension in known), None)


def is_recognisable(format: str) -> bool:
    """Whether files in this format can be told from others in a folder."""
    return _family(format) in _EXTENSIONS


def _family(format: str) -> str:
    return _SAME_AS.get(format, format.partition("-")[0])


def extension_for(format: str, molecule: str | None = None) -> str:
    known = _EXTENSIONS.get(_family(format), ("." + format,))
    if format in ("snapgene", "xdna") and molecule in _MOLECULES:
        return known[_MOLECULES.index(molecule)]
    return known[0]


def safe_stem(name: str) -> str:
    """Make a record's name a file name that stays in its folder on every system."""
    stem = name.encode(errors="replace")[:_LONGEST_STEM].decode(errors="ignore")
    stem = _UNSAFE.sub("_", stem) or "untitled"
    return "_" + stem if _WINDOWS_DEVICE.match(stem) else stem


def identity(path: str) -> str:
    """Equal for paths that some file system takes for the same file."""
    return unicodedata.normalize("NFC", os.path.realpath(path)).casefold()


class NewPaths:
    """Hands out paths that differ from each other and from every input."""

    def __init__(self, inputs: Iterable[str]) -> None:
        self._taken = set(map(identity, inputs))
        self._last_numbers: dict[str, int] = {}

    def claim(self, stem: str, extension: str) -> str:
        path = stem + extension
        wanted = identity(path)
        while identity(path) in self._taken:
            number = self._last_numbers[wanted] = self._last_numbers.get(wanted, 1) + 1
            path = f"{stem}-{number}{extension}"
        self._taken.add(identity(path))
        return path
