"""The fields of a SeqRecord, as every format fills and reads them."""

from collections.abc import Collection
from typing import Any, NamedTuple

from Bio.Seq import MutableSeq, Seq
from Bio.SeqRecord import SeqRecord

from .errors import Losses
from .text import as_name, first_non_residue, first_word, one_line

NUCLEOTIDES = b"ACGTURYSWKMBDHVN-"

_PLACEHOLDERS = {"<unknown id>", "<unknown name>", "<unknown description>", "."}
# These describe the file rather than the molecule, so leaving them behind is no loss.
_BOOKKEEPING = {"date", "created", "data_file_division", "sequence_version"}


def annotations_of(record: SeqRecord) -> dict[str, Any]:
    """The annotations, without Biopython's too narrow type."""
    return record.annotations


def given(text: str | None) -> str:
    """A field's text, or nothing where it is one of Biopython's placeholders."""
    return "" if text is None or text in _PLACEHOLDERS else text


def choose_name(*candidates: str) -> str:
    return next(filter(None, map(as_name, candidates)), "untitled")


class Naming(NamedTuple):
    """How a file's stem competes with the names inside it."""

    stem: str = ""
    prefer_stem: bool = False

    def choose(self, *stated: str, last_resort: str = "") -> str:
        return choose_name(self.stem if self.prefer_stem else "", *stated, self.stem, last_resort)


def title_of(record: SeqRecord) -> str:
    """One line that starts with the record's identifier and goes on with its description."""
    identifier = given(record.id) or given(record.name)
    description = one_line(given(record.description))
    if identifier in (first_word(description), as_name(first_word(description))):
        return description
    return f"{one_line(identifier)} {description}".strip()


def sequence_of(record: SeqRecord) -> Seq | MutableSeq:
    if not isinstance(record, SeqRecord):
        raise TypeError(f"Expected a SeqRecord, found {type(record).__name__}")
    sequence = record.seq
    if sequence is None or not sequence.defined:
        raise ValueError(f"Record {record.id!r} has no defined sequence to write")
    return sequence


def residues_of(record: SeqRecord) -> bytes:
    letters = bytes(sequence_of(record))
    bad = first_non_residue(letters)
    if bad is not None:
        raise ValueError(
            f"Record {record.id!r} has {chr(letters[bad])!r} at position {bad + 1}, "
            "which is not a sequence letter"
        )
    return letters


def declared_molecule(record: SeqRecord) -> str | None:
    return reduce_molecule(record.annotations.get("molecule_type"))


def reduce_molecule(molecule_type: object) -> str | None:
    """Reduce a `molecule_type` to DNA, RNA, protein or text."""
    declared = str(molecule_type or "").lower()
    for kind in ("DNA", "RNA", "protein", "text"):
        if kind.lower() in declared:
            return kind
    return None


def guess_molecule(letters: bytes) -> str:
    upper = letters.upper()
    # X marks unknown bases in some DNA, and ApE saves N as a star.
    if upper.translate(None, NUCLEOTIDES + b"X*.?"):
        return "protein"
    return "RNA" if b"U" in upper and b"T" not in upper else "DNA"


def molecule_of(record: SeqRecord, letters: bytes) -> str:
    declared = declared_molecule(record)
    return guess_molecule(letters) if declared in (None, "text") else str(declared)


def is_circular(record: SeqRecord) -> bool:
    # pydna's records keep their topology in an attribute, and may leave the annotation stale.
    circular = getattr(record, "circular", None)
    if isinstance(circular, bool):
        return circular
    return str(record.annotations.get("topology", "")).lower() == "circular"


def topology(circular: object) -> str:
    return "circular" if circular else "linear"


def comment_of(record: SeqRecord) -> str:
    """The comment as one text, with GenBank's structured comments in their usual form."""
    annotations = annotations_of(record)
    lines = []
    for title, fields in (annotations.get("structured_comment") or {}).items():
        rows = [f"{key} :: {value}" for key, value in fields.items()]
        lines += [f"##{title}-START##", *rows, f"##{title}-END##"]
    comment = annotations.get("comment") or []
    lines += comment if isinstance(comment, (list, tuple)) else [comment]
    return "\n".join(map(str, lines))


def report_unheld(record: SeqRecord, held: Collection[str], losses: Losses) -> None:
    """Report whatever the record has besides `held`, a format's annotation keys."""
    annotations = annotations_of(record)
    identifier = record.id or ""
    implied: dict[str, tuple[object, ...]] = {
        "accessions": ([identifier], [identifier.rpartition(".")[0]], ["<unknown"]),
        "source": (annotations.get("organism"),),
        "strandedness": ("double" if declared_molecule(record) == "DNA" else "single",),
    }
    for key, value in annotations.items():
        if key in held or key in _BOOKKEEPING or key in ("molecule_type", "topology"):
            continue
        if hasattr(value, "_extras"):  # a SnapGene document knows what only it holds
            for extra in value._extras():
                losses.add(f"dropped SnapGene's {extra}")
        elif not _is_blank(value) and not str(key).startswith("pydna_"):
            says_more = not (isinstance(value, (str, list)) and value in implied.get(key, ()))
            if says_more:
                losses.add("dropped annotations", str(key))
    if record.dbxrefs and "dbxrefs" not in held:
        losses.add("dropped annotations", "dbxrefs")
    if record.letter_annotations:
        losses.add("dropped letter annotations", *record.letter_annotations)


def _is_blank(value: object) -> bool:
    if isinstance(value, (list, tuple, dict)):
        return all(map(_is_blank, value))
    return value is None or (isinstance(value, str) and not value.strip(". "))
