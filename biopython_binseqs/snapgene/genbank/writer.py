"""Records to GenBank that SnapGene imports with names, colours and segments."""

import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature
from Bio.SeqIO.InsdcIO import GenBankWriter
from Bio.SeqRecord import SeqRecord

from ..._core.errors import Losses
from ..._core.locations import placement_of
from ..._core.qualifiers import Qualifiers, display_name, first, qualifiers_of, take_direction
from ..._core.records import given, is_circular, molecule_of, report_unheld, residues_of, topology
from ..._core.seqio import BaseWriter
from ..._core.target import writing
from ..._core.text import as_name, one_line, unix_lines
from ..segments import take_drawing, take_name
from . import feature_reader, format_notes, header
from .scanner import QUALIFIER_INDENT, QUALIFIER_WIDTH, ends_inside_word

_HELD = (
    *("accession", "author", "comment", "db_source", "dbxrefs", "gi", "keywords", "organism"),
    *("references", "segment", "source", "strandedness", "structured_comment", "taxonomy"),
)
_UNFIT_FOR_KEY = re.compile(r"[^A-Za-z0-9_'*-]")
_LONGEST_TYPE = 15
_LONGEST_ORGANISM = 68
_BARE_VALUE = re.compile(r"[\w.,:()-]{1,40}", re.ASCII)
# A break elsewhere would change the spaces, or could be taken for the end of the value.
_BREAK = re.compile(r'(?<=[^\s"]) (?=[^\s/])')


class SnapGeneGenBankWriter(BaseWriter):
    """Write GenBank with SnapGene's marks and notes, to a path or a stream in either mode."""

    modes = "tb"
    _format = "SnapGene GenBank"

    def _write(self, records: Iterable[SeqRecord]) -> int:
        losses, count = Losses(), 0
        with writing(self.target, is_text=True) as write:
            for record in records:
                text = io.StringIO()
                _Writer(text).write_record(_export(record, losses))
                write(text.getvalue().encode())
                count += 1
            losses.warn(self._format)
        return count


def _export(record: SeqRecord, losses: Losses) -> SeqRecord:
    letters = residues_of(record)
    annotations = header.encode(record, molecule_of(record, letters))
    annotations["topology"] = topology(is_circular(record))
    if len(str(annotations.get("organism"))) > _LONGEST_ORGANISM:
        losses.add("cut annotations", "organism")
    report_unheld(record, _HELD, losses)
    identifier = as_name(given(record.id))
    is_accession = identifier != as_name(record.name) or annotations.get("accessions") == [
        identifier
    ]
    features = (_feature(f, len(letters), is_circular(record), losses) for f in record.features)
    return SeqRecord(
        Seq(letters),
        id=(is_accession and identifier) or ".",
        name=header.LOCUS_NAME,
        description=one_line(given(record.description)),
        dbxrefs=record.dbxrefs,
        features=[feature for feature in features if feature is not None],
        annotations=annotations,
    )


def _feature(feature: SeqFeature, length: int, circular: bool, losses: Losses) -> SeqFeature | None:
    if feature.location is None:
        losses.add("dropped features with no location", display_name(feature))
        return None
    kind = _UNFIT_FOR_KEY.sub("_", feature.type or "misc_feature")[:_LONGEST_TYPE]
    if feature.type and kind != feature.type:
        losses.add("changed feature types to fit GenBank", feature.type)
    qualifiers: Qualifiers = {}
    for key, values in qualifiers_of(feature).items():
        fit = _UNFIT_FOR_KEY.sub("_", key) or "_"
        if fit != key:
            losses.add("changed qualifier names to fit GenBank", key)
        qualifiers.setdefault(fit, []).extend(
            one_line(v) if isinstance(v, str) else v for v in values
        )
    name = take_name(qualifiers, display_name(feature))
    # The first label is the name.
    qualifiers = {"label": [name, *qualifiers.pop("label", ())], **qualifiers}
    notes = [*_drawing_note(feature, kind, qualifiers, length, circular)]
    oligo = first(qualifiers, "primer_sequence")
    is_primer = kind == "primer_bind" and len(qualifiers.get("primer_sequence", ())) == 1
    if is_primer and format_notes.parse_primer(format_notes.primer_note(oligo)):
        del qualifiers["primer_sequence"]
        notes.append(format_notes.primer_note(oligo))
    if notes:
        qualifiers["note"] = [*qualifiers.pop("note", ()), *notes]
    return SeqFeature(feature.location, kind, qualifiers=qualifiers)


def _drawing_note(
    feature: SeqFeature, kind: str, qualifiers: Qualifiers, length: int, circular: bool
) -> Iterator[str]:
    """Give the note, if there is anything to say, and remove the qualifiers that it replaces."""
    placement = placement_of(feature, length, Losses())
    if placement is None:
        return
    rest = dict(qualifiers)
    direction = take_direction(rest, feature, placement.strand)
    drawing = take_drawing(rest, placement.spans, direction, length, circular)
    is_line = hasattr(feature, "_snapgene") and "primer_sequence" not in qualifiers
    if rest == qualifiers and not is_line:
        return
    implicit = feature_reader.has_implicit_direction(kind, qualifiers)
    lines = format_notes.lines_for(drawing, implicit)
    # What the note cannot say, such as that a CDS has no direction, stays a qualifier.
    trial = SeqFeature(feature.location, kind, qualifiers=rest | {"note": [" ".join(lines)]})
    feature_reader.decode_notes(trial, length, circular)
    if "note" in trial.qualifiers:
        return
    for key in qualifiers.keys() - rest.keys():
        if key not in ("directionality", "parts") or trial.qualifiers.get(key) == qualifiers[key]:
            del qualifiers[key]
    yield "\n".join(lines)


class _Writer(GenBankWriter):
    """Lets a long word overrun its line, since Biopython's parser puts a space in a cut one."""

    def _write_single_line(self, tag: str, text: str) -> None:
        self.handle.write(f"{tag:{self.HEADER_WIDTH}}{one_line(text)}\n")

    def _write_multi_line(self, tag: str, text: str) -> None:
        width = self.MAX_WIDTH - self.HEADER_WIDTH
        for line in unix_lines(text).split("\n"):
            pieces = [line] if header.is_label_line(line) else _wrapped(line.strip(), width)
            for piece in pieces:
                self._write_single_line(tag, piece)
                tag = ""

    def _write_feature_qualifier(self, key: str, value: Any = None, quote: Any = None) -> None:
        text = str(value).replace('"', '""')
        bare = (isinstance(value, int) or key in self.FTQUAL_NO_QUOTE) and _BARE_VALUE.fullmatch(
            text
        )
        whole = f"/{key}={text}" if bare else f'/{key}="{text}"'
        if key == "translation" and text.replace("*", "").isalpha():
            lines = [
                whole[at : at + QUALIFIER_WIDTH] for at in range(0, len(whole), QUALIFIER_WIDTH)
            ]
        else:
            lines = [
                piece for line in whole.split("\n") for piece in _wrapped(line, QUALIFIER_WIDTH)
            ]
        for line in lines:
            self.handle.write(f"{QUALIFIER_INDENT}{line}\n")

    def _wrap_location(self, location: str) -> str:
        lines = _wrapped(location.replace(",", ", "), QUALIFIER_WIDTH)
        return f"\n{QUALIFIER_INDENT}".join(line.replace(" ", "") for line in lines)


def _wrapped(text: str, width: int) -> list[str]:
    first_word, *words = _BREAK.split(text)
    lines = [first_word]
    for word in words:
        if len(lines[-1]) + 1 + len(word) <= width or ends_inside_word(lines[-1]):
            lines[-1] += " " + word
        else:
            lines.append(word)
    return lines
