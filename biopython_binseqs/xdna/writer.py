"""Records to Xdna files."""

from Bio.SeqFeature import SeqFeature
from Bio.SeqRecord import SeqRecord

from .._core.ends import bases_at_ends, first_base_of, overhangs_of
from .._core.errors import Losses
from .._core.legacy_text import Encoder, LegacyTextWriter, encode_file
from .._core.locations import FUZZY_ENDS, Span, single_ranges
from .._core.qualifiers import (
    Qualifiers,
    channels_of,
    display_name,
    qualifiers_of,
    take_color,
    take_direction,
)
from .._core.records import (
    annotations_of,
    comment_of,
    declared_molecule,
    guess_molecule,
    is_circular,
    report_unheld,
    residues_of,
    title_of,
)
from .._core.text import first_non_residue, one_line
from . import description, layout
from .layout import LONGEST_STRING, MOST_FEATURES
from .reader import AsRead, naming_of

_KINDS = {"DNA": 1, "RNA": 3, "protein": 4}
_DEFAULT_COLOR = "#84a4c0"  # Serial Cloner's
_ENDS_FLAGS = {(False, False): 0, (True, False): 5, (False, True): 3, (True, True): 35}
_HELD = ("comment", "structured_comment", "first_base", "overhangs", "overhang_bases")


class XdnaWriter(LegacyTextWriter):
    """Write one record as a Serial Cloner file.

    Text is in `encoding`; by default in the one that the record was read in, else in UTF-8.
    """

    _format = "Xdna"

    def _encode(self, record: SeqRecord, losses: Losses) -> bytes:
        letters = residues_of(record)
        as_read: AsRead | None = vars(record).get("_xdna")
        file = encode_file(
            lambda encode: _file(record, letters, as_read, encode),
            self._encoding,
            as_read.encoding if as_read else None,
            losses,
        )
        report_unheld(record, _HELD, losses)
        return layout.build(file)


def _file(
    record: SeqRecord, letters: bytes, as_read: AsRead | None, encode: Encoder
) -> layout.File:
    old = as_read.file if as_read else layout.File(layout.Header(), b"", b"")
    left, right = _ends(record, letters, encode.losses)
    sticky = (bool(left.overhang), bool(right.overhang))
    unchanged_naming = as_read is not None and as_read.naming == naming_of(record)
    return layout.File(
        _header(record, letters, as_read.file.header if as_read else None, encode.losses),
        letters,
        encode(as_read.comment if as_read and unchanged_naming else _comment(record), "comment"),
        old.ends_flag if (left, right) == (old.left, old.right) else _ENDS_FLAGS[sticky],
        left,
        right,
        _entries(record, encode),
    )


def _header(
    record: SeqRecord, letters: bytes, old: layout.Header | None, losses: Losses
) -> layout.Header:
    molecule = declared_molecule(record)
    kind = _KINDS.get(molecule or "", 0)
    if old and molecule == (layout.MOLECULES[old.kind] or guess_molecule(letters)):
        kind = old.kind
    first_base = first_base_of(record)
    if first_base != 1 and not -(1 << 32) < first_base < 0:
        losses.add("dropped annotations", "first_base")
        first_base = 1
    return (old or layout.Header())._replace(
        kind=kind, circular=is_circular(record), bases_below_one=max(0, -first_base)
    )


def _comment(record: SeqRecord) -> str:
    title, comment = title_of(record), comment_of(record).strip()
    if comment and one_line(comment) == record.description:
        title, comment = title.removesuffix(record.description) + comment, ""
    return f"{title}\n{comment}".strip().replace("\n", "\r")


def _ends(record: SeqRecord, letters: bytes, losses: Losses) -> tuple[layout.End, layout.End]:
    overhangs = overhangs_of(record)
    bases = annotations_of(record).get("overhang_bases")
    if bases is None or not any(overhangs):
        bases = bases_at_ends(letters, overhangs)
        if any(overhangs):
            losses.add("Xdna keeps overhangs beside the sequence, which here includes them too")
    encoded = [str(end).encode() for end in bases]
    sizes_agree = [len(end) for end in encoded] == [abs(overhang) for overhang in overhangs]
    if not sizes_agree or first_non_residue(b"".join(encoded)) is not None:
        raise ValueError(
            f"Record {record.id!r}: overhangs {overhangs} do not fit the bases {bases!r}"
        )
    return layout.End(overhangs[0], encoded[0]), layout.End(overhangs[1], encoded[1])


def _entries(record: SeqRecord, encode: Encoder) -> tuple[layout.Entry, ...]:
    entries: list[layout.Entry] = []
    losses = encode.losses
    for feature in record.features:
        ranges = single_ranges(feature, len(record), is_circular(record), losses)
        if len(entries) + len(ranges) > MOST_FEATURES:
            losses.add("Too many features: dropped those past 255", display_name(feature))
        else:
            entries += [_entry(feature, span, strand, encode) for span, strand in ranges]
    # Callers of Biopython's writer match on its wording.
    losses.reword(FUZZY_ENDS, "Dropping {count} features with fuzzy locations for exact copies")
    return tuple(entries)


def _entry(feature: SeqFeature, span: Span, strand: int, encode: Encoder) -> layout.Entry:
    owner = display_name(feature)
    old, old_text = vars(feature).get("_xdna", (None, ""))
    qualifiers = qualifiers_of(feature)
    labels = qualifiers.pop("label", [""])
    if labels[1:]:
        qualifiers = {"label": labels[1:], **qualifiers}
    color = take_color(qualifiers, strand) or (None if old and not old.color else _DEFAULT_COLOR)
    direction = take_direction(qualifiers, feature, strand)
    if direction == "both":
        qualifiers["directionality"] = ["both"]
    flags = (old.flags if old else layout.Flags())._replace(forward=strand > 0)
    if strand > 0:
        flags = flags._replace(arrow=direction != "none")
    untyped = old and not old.type and feature.type == "misc_feature"
    five_prime, three_prime = (span[0] + 1, span[1])[::strand]
    return layout.Entry(
        encode(one_line(str(labels[0])), owner, LONGEST_STRING),
        encode(_description(qualifiers, old_text, owner, encode), owner, LONGEST_STRING),
        encode("" if untyped else one_line(feature.type or ""), owner, LONGEST_STRING),
        b"%d" % five_prime,
        b"%d" % three_prime,
        flags,
        b"%d,%d,%d," % tuple(channels_of(color)) if color else b"",
    )


def _description(qualifiers: Qualifiers, old_text: str, owner: str, encode: Encoder) -> str:
    old_qualifiers: Qualifiers = {}
    description.parse(old_text, old_qualifiers)
    if old_qualifiers == qualifiers:
        return old_text
    lines = [
        (key, description.line_for(key, str(value)))
        for key, values in qualifiers.items()
        for value in values
    ]
    whole = "\r".join(line for _, line in lines)
    if encode.size(whole) <= LONGEST_STRING:
        return whole
    # Half a note still reads, but half a translation or identifier misleads. So whole values
    # go first, and the first note that did not fit is cut to the room that is left.
    encode.report_cut(owner)
    kept: list[str] = []
    long_notes: list[str] = []
    room = LONGEST_STRING + 1
    for key, line in sorted(lines, key=lambda pair: pair[0] == "translation"):
        if encode.size(line) < room and not (key == "translation" and long_notes):
            kept.append(line)
            room -= encode.size(line) + 1
        elif key == "note":
            long_notes.append(line)
    return "\r".join(kept + long_notes[: room > len('\rnote="x')])
