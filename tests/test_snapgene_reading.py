import datetime
import io
import struct

import pytest
from Bio import BiopythonParserWarning, SeqIO
from Bio.Seq import reverse_complement

from biopython_binseqs import FormatError, SnapGeneIterator

from .builders import snapgene as sg
from .builders.snapgene import BASES
from .helpers import places, read


def one_feature(*children, **attributes):
    [feature] = read(sg.file(sg.features(sg.feature(*children, **attributes)))).features
    return feature


@pytest.mark.parametrize(
    ("kind", "letters", "molecule"),
    [(0, "ACgtU", "DNA"), (32, "ACGT", "RNA"), (21, "MK*", "protein")],
)
def test_each_file_type(kind, letters, molecule):
    record = read(sg.file(bases=letters, kind=kind, flags=0))
    assert (record.seq, record.annotations["molecule_type"]) == (letters, molecule)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (0, ("linear", "single", None)),
        (3, ("circular", "double", None)),
        (22, ("linear", "double", ["Dam", "EcoKI"])),
    ],
)
def test_flags(flags, expected):
    annotations = read(sg.file(flags=flags)).annotations
    assert tuple(map(annotations.get, ("topology", "strandedness", "methylation"))) == expected


def test_packed_sequence_worked_out_by_hand():
    sections = b"\1\0\0\0\5\x1b\x03" + b"\3\0\0\0\2" + b"\2\0\0\0\3\xae\x05"
    payload = struct.pack(">IBII", 10, 3, 3, 1) + sections + struct.pack(">II", 3, 5)
    record = read(sg.cookie() + sg.packet(1, payload))
    assert (record.seq, record.annotations["topology"]) == ("GATccnNRYB", "circular")


def test_packets_in_any_order():
    data = sg.cookie() + sg.features(sg.feature("60-2")) + sg.packet(99, "?") + sg.file()[19:]
    assert places(read(data).features[0]) == [(59, 61, 1), (0, 2, 1)]


@pytest.mark.parametrize(
    ("children", "direction", "bases"),
    [
        (["2-4"], 1, BASES[1:4]),
        (["2-2"], 0, BASES[1]),
        (["2-4"], 2, reverse_complement(BASES[1:4])),
        (["58-5"], 1, BASES[57:] + BASES[:5]),
        (["58-5"], 2, reverse_complement(BASES[57:] + BASES[:5])),
        (["3-2"], 1, BASES[2:] + BASES[:2]),
        (["1-61"], 3, BASES),
        (["1-3", sg.segment("4-9", type="gap"), "10-12"], 1, BASES[:3] + BASES[9:12]),
        (["50-52", "60-2"], 2, reverse_complement(BASES[49:52] + BASES[59:] + BASES[:2])),
    ],
)
def test_extract_gives_the_bases_in_reading_order(children, direction, bases):
    feature = one_feature(*children, directionality=direction)
    assert feature.extract(BASES) == bases
    assert feature.qualifiers.get("directionality") == {0: ["none"], 3: ["both"]}.get(direction)


def test_segments_are_described_in_reading_order():
    segments = sg.segment("1-5", "#AA0000", name="tail"), sg.segment("6-9", "noColor"), "10-12"
    qualifiers = one_feature(*segments, directionality=2, cleavageArrows="9").qualifiers
    assert qualifiers == {
        "label": ["f"],
        "parts": ["3:tail"],
        "segment_colors": ["#112233", "none", "#aa0000"],
        "ApEinfo_fwdcolor": ["#112233"],
        "ApEinfo_revcolor": ["#112233"],
        "cleavage_offsets": [3],
    }


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("Tm < 50 and GC > 40", ["Tm < 50 and GC > 40"]),
        ("a <b and c> d, R&D &copy", ["a <b and c> d, R&D &copy"]),
        ("<html><body><i>lac</i>&nbsp;&lt;3<br>&#946;</body></html>", ["lac <3 β"]),
        ("<html><head><style>p {}</style></head><body><p>x</p><!--y--></body></html>", ["x"]),
        ('see <a href="http://example.org">this</a>', ["see this"]),
        ("two\r\nlines", ["two lines"]),
        ("", [""]),
        ("<html><body><br></body></html>", None),
        ({}, None),
        ({"int": 11}, [11]),
        ({"predef": "other DNA"}, ["other DNA"]),
        ({"predef": "GeneID", "text": "123"}, ["GeneID:123"]),
        ({"bool": 1, "predef": "alignment", "text": "Splign"}, ["alignment:Splign"]),
        ({"text": "FE2", "int": 48}, ["FE2", 48]),
        ({"year": 2013, "month": 4, "day": 9}, ["2013-04-09"]),
        ({"range": "3-9"}, ["3-9"]),
        ({"bool": 1}, [""]),
    ],
)
def test_qualifier_values(value, expected):
    assert one_feature("1-2", sg.qualifier("key", value)).qualifiers.get("key") == expected


def test_long_tag_names_and_repeated_qualifiers():
    values = sg.xml("QualifierValue", textVal="a"), sg.xml("QualifierValue", intVal=2)
    feature = one_feature(
        "1-2", sg.xml("Qualifier", *values, name="note"), sg.qualifier("note", "c")
    )
    assert feature.qualifiers["note"] == ["a", 2, "c"]


def test_name_that_differs_from_the_label():
    qualifiers = one_feature("1-2", sg.qualifier("label", "other"), name="<Primer 2>").qualifiers
    assert (qualifiers["label"], qualifiers["name"]) == (["other"], ["<Primer 2>"])


def test_translation_agrees_with_translate():
    stored = sg.qualifier("codon_start", {"int": 1}), sg.qualifier("translation", "GH,,CNGPL")
    feature = one_feature("1-23", *stored, type="CDS", directionality=1, readingFrame=3)
    assert feature.qualifiers["codon_start"] == [3]
    assert feature.qualifiers["translation"] == [feature.translate(read(sg.file()).seq, cds=False)]


def test_first_codon_as_methionine():
    feature = one_feature("1-9", sg.qualifier("translation", "V?K*"), translateFirstCodonAsMet=1)
    assert feature.qualifiers["translation"] == ["MXK"]


def test_primers_at_the_sites_that_snapgene_shows():
    shown = sg.primer(
        sg.site("55-5", strand=1),
        sg.site("57-5", strand=1, simplified=1),
        sg.site("10-21", temperature=39),
        sg.site("30-35", annealed="ACGTAC"),
        name="rev",
        sequence="ggACGT",
        description="<html><body>for PCR</body></html>",
    )
    record = read(sg.file(sg.primers(shown, sg.primer(name="unbound"))))
    [site] = record.features
    assert site.extract(BASES) == reverse_complement(BASES[55:] + BASES[:6])
    assert site.qualifiers == {"label": ["rev"], "note": ["for PCR"], "primer_sequence": ["ggACGT"]}
    primers = record.annotations["snapgene"].primers
    assert [(p.name, len(p.sites)) for p in primers] == [("rev", 1), ("unbound", 0)]


def test_notes_and_ends():
    reference = sg.xml("Reference", title="<html><body><i>T</i></body></html>", pubMedID="12")
    notes = sg.notes(
        sg.xml("References", reference),
        Type="Natural",
        SequenceClass="BCT",
        Created="2012.5.26",
        LastModified="2020.1.2",
        AccessionNumber="U1",
        CustomMapLabel="my map; v2",
        Description="<html><body>one<br>two</body></html>",
        Comments="<html><body>See<br>this</body></html>",
        Organism="E. coli",
        CreatedBy="a lab",
    )
    ends = sg.properties(UpstreamStickiness=4, DownstreamStickiness=-1, CountBasesFrom=-9)
    record = read(sg.file(notes, ends, flags=2))
    assert (record.id, record.name, record.description) == ("U1", "my_map__v2", "one two")
    [reference] = record.annotations.pop("references")
    assert (reference.title, reference.pubmed_id) == ("T", "12")
    del record.annotations["snapgene"]
    assert record.annotations == {
        "molecule_type": "DNA",
        "topology": "linear",
        "strandedness": "double",
        "overhangs": (4, -1),
        "first_base": -9,
        "data_file_division": "BCT",
        "created": datetime.datetime(2012, 5, 26),
        "date": datetime.datetime(2020, 1, 2),
        "author": "a lab",
        "organism": "E. coli",
        "accessions": ["U1"],
        "comment": "See\nthis",
    }


def test_where_the_name_comes_from(tmp_path):
    path = tmp_path / "my file.dna"
    path.write_bytes(sg.file(sg.notes(Comments="The rest")))
    assert SeqIO.read(path, "snapgene").id == "my_file"
    record = read(path.read_bytes())
    assert (record.id, record.description) == ("The", "The rest")
    assert (read(sg.file()).id, read(sg.file()).description) == ("untitled", "")
    path.write_bytes(sg.file(sg.notes(CustomMapLabel="label", UseCustomMapLabel="1")))
    assert SeqIO.read(path, "snapgene").name == "label"
    assert next(SnapGeneIterator(path, name_from_file=True)).name == "my_file"


@pytest.mark.parametrize(
    "damaged",
    [
        sg.features(sg.feature("1-62")),
        sg.features(sg.feature("x")),
        sg.features(sg.feature()),
        sg.packet(10, "<Features><Feature"),
        sg.primers(sg.primer(sg.site("50-61"))),
        sg.notes(LastModified="2020.13.1"),
    ],
)
def test_damaged_annotation_costs_only_itself(damaged):
    with pytest.warns(BiopythonParserWarning) as caught:
        record = read(sg.file(damaged, sg.features(sg.feature("1-2", name="sound"))))
    assert [warning.category for warning in caught] == [BiopythonParserWarning]
    assert [feature.qualifiers["label"] for feature in record.features] == [["sound"]]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "Empty file."),
        (sg.file()[19:], "does not start with a SnapGene cookie packet"),
        (sg.file().replace(b"SnapGene", b"SnapGone"), "not a valid SnapGene file"),
        (sg.cookie(), "No DNA packet"),
        (sg.file(sg.packet(0, "\0AC")), "more than one DNA packet"),
        (sg.file()[:-1], "offset 19: Unexpected end of packet"),
        (sg.file(bases="AC\nGT"), "offset 27: expected a sequence letter, found byte 0x0a"),
        (sg.cookie() + sg.packet(1, struct.pack(">IBII", 5, 0, 0, 0)), "expected 5 packed bases"),
    ],
)
def test_bad_files(data, message):
    with pytest.raises(FormatError, match=message):
        list(SnapGeneIterator(io.BytesIO(data)))
