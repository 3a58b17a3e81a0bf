"""What SnapGene's export puts in the GenBank header, both ways."""

import re
from typing import Any

from Bio.SeqFeature import Reference, SimpleLocation
from Bio.SeqRecord import SeqRecord

from ..._core.qualifiers import first
from ..._core.records import Naming, annotations_of, comment_of, given
from ..._core.signatures import SNAPGENE_EXPORT
from ..._core.text import as_name, first_word, one_line
from ..notes import MONTHS, NO_DATE, as_date
from .scanner import MOLECULE_TYPE

LOCUS_NAME = "Exported"

_LABEL = "Sequence Label: "
_MARK = re.compile(SNAPGENE_EXPORT + r"(?: [A-Za-z]+)? ?([0-9]{1,4})?")
# The last version seen to call every locus "Exported"; its dialect is the one that we write.
_VERSION = "6.0.2"
_FIRST_VERSION_WITH_LABELS = 4
_STOCK_DESCRIPTION = re.compile(r"(natural|synthetic) ((linear|circular) (DNA|RNA)|.{0,9}protein)")
_STOCK_ORGANISM = re.compile(
    r"unspecified|recombinant plasmid|synthetic \w+ construct|natural \w+ sequence"
)


def find_mark(record: SeqRecord) -> Reference | None:
    """The reference by which SnapGene knows its own export."""
    references: list[Reference] = annotations_of(record).get("references", [])
    return next((r for r in reversed(references) if _MARK.match(r.journal)), None)


def names_are_notes(mark: Reference) -> bool:
    found = _MARK.match(mark.journal)
    return bool(found and found[1] and int(found[1]) < _FIRST_VERSION_WITH_LABELS)


def decode(record: SeqRecord, mark: Reference, naming: Naming) -> None:
    """Give an export the names and annotations that its SnapGene file would have."""
    annotations = annotations_of(record)
    annotations["references"] = [r for r in annotations["references"] if r is not mark]
    annotations["author"] = given(mark.authors)
    lines = annotations.get("comment", "").split("\n")
    label = next(filter(is_label_line, lines), "")
    comment = annotations["comment"] = "\n".join(
        line for line in lines if line != label or not line
    )
    locus = "" if record.name in (LOCUS_NAME, LOCUS_NAME + "_File") else record.name
    keywords = annotations["keywords"] = list(filter(given, annotations.get("keywords", ())))
    # Older versions put the map label in the keywords.
    keyword = keywords.pop() if len(keywords) == 1 and not label and not locus else ""
    accessions = annotations["accessions"] = list(filter(given, annotations.get("accessions", ())))
    identifier = given(record.id) if record.id != record.name else ""
    record.name = naming.choose(
        label.removeprefix(_LABEL), locus, keyword, last_resort=first_word(comment)
    )
    record.id = as_name(identifier or "".join(accessions[:1])) or record.name
    if _STOCK_DESCRIPTION.fullmatch(record.description):
        record.description = one_line(comment).strip()
    _decode_organism(record, annotations)
    strands, _, molecule = annotations["molecule_type"].rpartition("-")
    if strands in ("ds", "ss"):
        annotations["molecule_type"] = molecule
    if molecule != "protein":
        double = strands == "ds" or (strands != "ss" and "DNA" in molecule)
        annotations["strandedness"] = "double" if double else "single"
    annotations.setdefault("topology", "linear")
    annotations.setdefault("data_file_division", "UNC")
    annotations["date"] = as_date(annotations.get("date"))
    for key in [key for key, value in annotations.items() if value in ("", [], None)]:
        del annotations[key]


def _decode_organism(record: SeqRecord, annotations: dict[str, Any]) -> None:
    for key in ("organism", "source"):
        if _STOCK_ORGANISM.fullmatch(annotations.get(key, "")) or annotations.get(key) == ".":
            annotations[key] = ""
    sources = [feature for feature in record.features if feature.type == "source"]
    if sources and not annotations.get("organism"):
        # For a synthetic sequence the export calls the organism its host.
        annotations["organism"] = first(sources[0].qualifiers, "lab_host")


def encode(record: SeqRecord, molecule: str) -> dict[str, Any]:
    """The annotations that make Biopython's writer give the header of an export."""
    annotations = dict(annotations_of(record))
    date = as_date(annotations.get("date")) or NO_DATE
    annotations["date"] = f"{date.day:02}-{MONTHS[date.month - 1]}-{date.year:04}"
    usual = "double" if molecule == "DNA" else "single"
    if molecule != "protein" and annotations.get("strandedness", usual) != usual:
        annotations["molecule_type"] = ("ss-" if usual == "double" else "ds-") + molecule
    elif not MOLECULE_TYPE.fullmatch(str(annotations.get("molecule_type"))):
        annotations["molecule_type"] = molecule
    mark = Reference()
    mark.location = [SimpleLocation(0, len(record))]
    mark.authors = one_line(str(annotations.get("author") or "."))
    mark.title = "Direct Submission"
    mark.journal = (
        f"Exported {MONTHS[date.month - 1].title()} {date.day}, {date.year} "
        f"from SnapGene {_VERSION}\nhttps://www.snapgene.com"
    )
    annotations["references"] = [*(annotations.get("references") or ()), mark]
    annotations.pop("structured_comment", None)
    if isinstance(annotations.get("keywords"), str):
        annotations["keywords"] = [annotations["keywords"]]
    annotations["comment"] = comment_of(record).splitlines()
    if name := given(record.name) or given(record.id):
        annotations["comment"].insert(0, _LABEL + as_name(name))
    if not annotations["comment"]:
        del annotations["comment"]
    return annotations


def is_label_line(line: str) -> bool:
    return line.startswith(_LABEL)
