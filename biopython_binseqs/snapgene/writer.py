"""Records to SnapGene files."""

from Bio.SeqRecord import SeqRecord

from .._core.errors import Losses, Origin
from .._core.limits import Limits
from .._core.records import annotations_of, report_unheld
from .._core.seqio import OneRecordWriter
from . import ends, notes, packets, sequence
from .document import KEY, USER_DATA, Document
from .feature_writer import FeatureWriter
from .markup import Editable
from .packets import Context, Packet
from .primer_writer import PrimerWriter
from .record import build

_HELD = (KEY, "strandedness", "methylation", *notes.HELD, *ends.HELD)
_EDITED = (packets.PROPERTIES, packets.FEATURES, packets.PRIMERS, packets.NOTES)
_SEQUENCE_CACHES = (packets.SEARCH_INDEX, packets.ENZYME_SITES)
_COMPUTED = (*_SEQUENCE_CACHES, packets.ALIGNED_LIST, packets.ALIGNMENT, packets.ALIGNMENT_CACHE)
_SETTINGS = (packets.DISPLAY_OPTIONS, packets.ENZYME_SETS, packets.ENZYME_VISIBILITY)
_FREE_OF_SEQUENCE = {packets.COOKIE, packets.ATTACHMENT, *sequence.MOLECULES, *_EDITED, *_SETTINGS}


class SnapGeneWriter(OneRecordWriter):
    """Write one record as a SnapGene file: DNA, RNA or protein, as its `molecule_type` says.

    A record that was read from SnapGene keeps all of the file that it has not changed.
    """

    _format = "SnapGene"

    def _encode(self, record: SeqRecord, losses: Losses) -> bytes:
        document = getattr(record, "annotations", {}).get(KEY)
        old: sequence.Sequence | None = None
        file: list[Packet] = []
        context = Context(Origin(self._format, None), Limits(), quiet=True)
        if isinstance(document, Document):
            file, context = list(document._packets), document._context._replace(quiet=True)
            old = sequence.read(file, context.budget())
        new = sequence.of_record(record, old, losses)
        if old is None:
            file = [packets.cookie_for(new.molecule), new.packet()]
        elif new != old:
            file = _with_sequence(file, old, new, losses)

        primers = PrimerWriter(
            Editable("Primers", packets.PRIMERS, file, context), old or new, new, context, losses
        )
        features = FeatureWriter(
            Editable("Features", packets.FEATURES, file, context), old or new, new, context, losses
        )
        edited = {
            packets.PROPERTIES: _properties(file, record, old, new, context, losses),
            packets.FEATURES: features.packets(primers.take(record.features, features.keeps)),
            packets.PRIMERS: primers.packets(),
            packets.NOTES: _notes(file, record, context, losses),
        }
        for kind, replacements in edited.items():
            _replace(file, kind, replacements)
        report_unheld(record, _HELD, losses)
        return packets.join(file)


def _with_sequence(
    file: list[Packet], old: sequence.Sequence, new: sequence.Sequence, losses: Losses
) -> list[Packet]:
    """Put in the new sequence, and leave out what would describe the old one."""
    only_flags = old.has_letters_of(new) and old.molecule == new.molecule
    kept = []
    for packet in file:
        kind = packet.kind
        if kind in sequence.MOLECULES:
            kept.append(new.packet())
        elif old.molecule != new.molecule and kind in (packets.COOKIE, *_SETTINGS):
            kept += [packets.cookie_for(new.molecule)] if kind == packets.COOKIE else []
        elif kind in _FREE_OF_SEQUENCE or (only_flags and kind not in _SEQUENCE_CACHES):
            kept.append(packet)
        elif kind not in _COMPUTED:
            what = USER_DATA.get(kind, f"unknown packet {kind}")
            losses.add("the sequence has changed, so dropped what was tied to the old one", what)
    return kept


def _properties(
    file: list[Packet],
    record: SeqRecord,
    old: sequence.Sequence | None,
    new: sequence.Sequence,
    context: Context,
    losses: Losses,
) -> list[Packet]:
    xml = Editable("AdditionalSequenceProperties", packets.PROPERTIES, file, context)
    if old is None:
        ends.start(xml.root)
    ends.update(xml.root, record, new.letters, old.letters if old else None, losses)
    return xml.packets(losses)


def _notes(file: list[Packet], record: SeqRecord, context: Context, losses: Losses) -> list[Packet]:
    xml = Editable("Notes", packets.NOTES, file, context)
    document = annotations_of(record).get(KEY)
    as_read = None
    if isinstance(document, Document):
        needed = [p for p in document._packets if p.kind in (packets.NOTES, *sequence.MOLECULES)]
        as_read = build(needed, document._naming, context)
    else:
        notes.start(xml.root)
    notes.update(xml.root, record, as_read, losses)
    return xml.packets(losses)


def _replace(file: list[Packet], kind: int, replacements: list[Packet]) -> None:
    places = [index for index, packet in enumerate(file) if packet.kind == kind]
    if replacements != [file[index] for index in places]:
        # A new packet goes before those that follow it in SnapGene's own files.
        later = (i for i, p in enumerate(file) if p.kind in _EDITED[_EDITED.index(kind) :])
        at = places[0] if places else next(later, len(file))
        file[at:] = replacements + [packet for packet in file[at:] if packet.kind != kind]
