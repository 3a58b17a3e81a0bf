"""The notes packet: names, descriptions, dates and references, both ways."""

import contextlib
import datetime
import re
from typing import Any

from Bio.SeqFeature import Reference, SimpleLocation
from Bio.SeqRecord import SeqRecord
from lxml import etree

from .._core.errors import Losses, excerpt
from .._core.records import Naming, annotations_of, comment_of, given
from .._core.text import as_name, first_word, one_line, unix_lines
from . import richtext
from .markup import Element, apply_changes, replace_children, set_child
from .packets import Context

MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
# Biopython's stand-in too; today's date would make each write differ.
NO_DATE = datetime.datetime(1980, 1, 1)
HELD = ("comment", "structured_comment", "references", "organism", "author")

_DATES = {"created": "Created", "date": "LastModified"}
_TEXTS = {"author": "CreatedBy", "organism": "Organism"}
_REFERENCE_FIELDS = {
    "title": "title",
    "authors": "authors",
    "journal": "journal",
    "pubmed_id": "pubMedID",
}
# These say what the journal line says, so they go when it is edited.
_CITATION_PARTS = ("type", "journalName", "date", "volume", "issue", "pages", "doi")
_GENBANK_DATE = re.compile(r"([0-9]{1,2})-([A-Za-z]{3})-([0-9]{4})")
_NUMERIC_DATE = re.compile(r"([0-9]{4})[.-]([0-9]{1,2})[.-]([0-9]{1,2})")


def fill(
    record: SeqRecord, root: Element | None, naming: Naming, context: Context, offset: int = 0
) -> None:
    """Set the record's names, description and annotations."""
    stored = {} if root is None else {child.tag: child.text or "" for child in root[:]}
    annotations = annotations_of(record)
    comment = richtext.to_lines(stored.get("Comments", ""))
    label = richtext.to_name(stored.get("CustomMapLabel", ""))
    record.name = naming.choose(label, last_resort=first_word(comment))
    accession = given(as_name(richtext.to_name(stored.get("AccessionNumber", ""))))
    record.id = accession or record.name
    description = stored.get("Description", "")
    record.description = richtext.to_text(description)
    if not record.description and description != richtext.BLANK:
        record.description = one_line(comment)
    division = stored.get("SequenceClass", "").strip() or "UNC"
    synthetic = stored.get("Type") == "Synthetic"
    annotations["data_file_division"] = "SYN" if synthetic else one_line(division)
    for key, tag in _DATES.items():
        if date := as_date(stored.get(tag)):
            annotations[key] = date
        elif stored.get(tag):
            context.warn(offset, f"expected a date in {tag}, found {excerpt(stored[tag])}")
    for key, tag in _TEXTS.items():
        if text := richtext.to_text(stored.get(tag, "")):
            annotations[key] = text
    if accession:
        annotations["accessions"] = [accession]
    if comment:
        annotations["comment"] = comment
    if root is not None and "References" in stored and (elements := _reference_elements(root)):
        annotations["references"] = [_reference(element, len(record)) for element in elements]


def as_date(value: object) -> datetime.datetime | None:
    """Take a date in any of the forms that SnapGene and Biopython give it."""
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    if isinstance(value, datetime.date):
        return datetime.datetime(value.year, value.month, value.day)
    text = str(value).strip()
    with contextlib.suppress(ValueError):
        if found := _NUMERIC_DATE.match(text):
            return datetime.datetime(int(found[1]), int(found[2]), int(found[3]))
        if found := _GENBANK_DATE.fullmatch(text):
            month = MONTHS.index(found[2].upper()) + 1
            return datetime.datetime(int(found[3]), month, int(found[1]))
    return None


def _reference_elements(root: Element) -> list[Element]:
    return root.findall("References/Reference")


def _reference(element: Element, length: int) -> Reference:
    reference = Reference()
    for field, name in _REFERENCE_FIELDS.items():
        setattr(reference, field, richtext.to_text(element.get(name, "")))
    reference.location = [SimpleLocation(0, length)]
    return reference


def start(root: Element) -> None:
    """Give new notes the elements that every real file has."""
    day = _spelled(NO_DATE)
    basics = {"Type": "Natural", "ConfirmedExperimentally": "0", "Created": day}
    basics |= {"LastModified": day, "SequenceClass": "UNA", "TransformedInto": "unspecified"}
    for tag, text in basics.items():
        set_child(root, tag, text)


def update(root: Element, record: SeqRecord, old: SeqRecord | None, losses: Losses) -> None:
    """Write the fields that differ from `old`, the record as it was read."""
    before, after = _texts(old) if old is not None else {}, _texts(record)
    if old is None:
        after.setdefault("Created", after.get("LastModified", _spelled(NO_DATE)))
    else:
        if record.id == old.id:  # if it followed the name, it goes on doing so
            is_kept = annotations_of(record).get("accessions")
            after["AccessionNumber"] = before["AccessionNumber"] if is_kept else ""
        if after["Comments"] != before["Comments"] and not root.findtext("Description"):
            before["Description"] = ""  # it stood for the old comment
    for tag, text in after.items():
        if text != before.get(tag, ""):
            set_child(root, tag, text)
            if tag == "CustomMapLabel":
                set_child(root, "UseCustomMapLabel", "1" if text else "")
    if after["Comments"] and not after["Description"] and not root.findtext("Description"):
        set_child(root, "Description", richtext.BLANK)  # else the comment would stand in for it
    for key in _DATES:
        if (stated := annotations_of(record).get(key)) and as_date(stated) is None:
            losses.add("dropped dates that could not be read", key)
    _update_references(root, record, old, losses)


def _texts(record: SeqRecord) -> dict[str, str]:
    annotations = annotations_of(record)
    identifier = given(record.id)
    name = given(record.name) or identifier
    is_accession = identifier != name or annotations.get("accessions") == [identifier]
    comment = unix_lines(comment_of(record))
    texts = {
        "CustomMapLabel": richtext.from_name(name),
        "AccessionNumber": richtext.from_name(identifier) if is_accession else "",
        "Description": richtext.from_text(one_line(given(record.description))),
        "Comments": richtext.from_text(comment),
    }
    for key, tag in _TEXTS.items():
        value = annotations.get(key) or ""
        text = ", ".join(map(str, value)) if isinstance(value, (list, tuple)) else str(value)
        texts[tag] = richtext.from_text(one_line(given(text)))
    for key, tag in _DATES.items():
        if date := as_date(annotations.get(key)):
            texts[tag] = _spelled(date)
    if division := richtext.from_name(str(annotations.get("data_file_division") or "")).strip():
        texts["Type"] = "Synthetic" if division == "SYN" else "Natural"
        if division != "SYN":
            texts["SequenceClass"] = division
    return texts


def _spelled(date: datetime.datetime) -> str:
    return f"{date.year:04}.{date.month}.{date.day}"


def _update_references(
    root: Element, record: SeqRecord, old: SeqRecord | None, losses: Losses
) -> None:
    elements = _reference_elements(root)
    unused = [(element, _attributes(_reference(element, 0))) for element in elements]
    wanted = []
    lengths = (len(record), len(record if old is None else old))
    for reference in annotations_of(record).get("references") or ():
        if not isinstance(reference, Reference):
            losses.add("dropped references that are not Reference objects")
            continue
        wanted.append(_attributes(reference))
        for field in ("consrtm", "medline_id", "comment"):
            if getattr(reference, field):
                losses.add("dropped fields of references", field)
        if any(place.start or place.end not in lengths for place in reference.location):
            losses.add("dropped fields of references", "location")
    chosen: dict[int, Element] = {}
    for needed in (len(_REFERENCE_FIELDS), 2):  # unchanged ones first, then edited ones
        for index, after in enumerate(wanted):
            match = next((pair for pair in unused if _alike(pair[1], after, needed)), None)
            if match and index not in chosen:
                unused.remove(match)
                chosen[index], before = match
                if before.get("journal") != after.get("journal"):
                    before = before | dict.fromkeys(_CITATION_PARTS, "")
                apply_changes(chosen[index], before, after)
    new = [chosen.get(i, etree.Element("Reference", after)) for i, after in enumerate(wanted)]
    if new != elements:
        holders = root.findall("References")
        holder = etree.Element("References")
        holder.extend(new)
        replace_children(root, holders, [holder] if new else [])


def _attributes(reference: Any) -> dict[str, str]:
    texts = {name: getattr(reference, field) for field, name in _REFERENCE_FIELDS.items()}
    return {name: richtext.from_text(str(text)) for name, text in texts.items() if text}


def _alike(one: dict[str, str], other: dict[str, str], needed: int) -> bool:
    return one == other or len(one.items() & other.items()) >= needed
