import copy
import datetime

import pytest
from Bio import Restriction, SeqIO
from Bio.Seq import Seq, reverse_complement
from Bio.SeqFeature import Reference, SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord
from lxml import etree

from biopython_binseqs import DataLossWarning

from .builders import snapgene as sg
from .builders.snapgene import BASES
from .helpers import (
    PLASMID,
    feature,
    places,
    plain_biopython,
    plasmid,
    read,
    rewritten,
    summary,
    through_text,
    written,
)

RICH = "<html><body><i>rich</i> text</body></html>"
FILE = sg.file(
    sg.packet(2, "index"),
    sg.packet(13, "options"),
    sg.packet(99, "unknown"),
    sg.features(
        sg.feature(
            sg.segment("1-9", translationNumberingStartsFrom=2, translated=1),
            sg.qualifier("label", "one"),
            sg.qualifier("note", RICH, "plain"),
            sg.qualifier("translation", "MAI"),
            name="one",
            type="CDS",
            directionality=1,
            isFavorite=1,
            translationMW="333.4",
            recentID=0,
        ),
        sg.feature("30-40", name="two", recentID=1),
    ),
    sg.primers(
        sg.primer(
            sg.site("10-29", annealed=BASES[10:30]),
            sg.site("10-29", annealed=BASES[10:30], simplified=1),
            sg.site("40-55", temperature=20),
            sequence=BASES[10:30],
            phosphorylated=1,
        ),
        sg.primer(name="unbound"),
    ),
    sg.notes(UUID="abc", Description=RICH, Comments="old comment"),
)


def xml(data, kind):
    return etree.fromstring(dict(sg.unpacked(data))[kind])


def changed_packets(data):
    return {kind for kind, _ in set(sg.unpacked(data)) ^ set(sg.unpacked(FILE))}


def segments(record):
    return [(s.get("range"), s.get("type")) for s in xml(written(record), 10).iter("Segment")]


@pytest.mark.parametrize("data", [FILE, PLASMID.read_bytes(), sg.cookie() + sg.packed("ACnn")])
def test_unchanged_record_gives_the_same_bytes(data):
    assert written(read(data)) == data


def test_editing_a_feature_leaves_the_rest():
    record = read(FILE)
    qualifiers = record.features[0].qualifiers
    qualifiers |= {"label": ["renamed"], "note": ["rich text", "new"], "gene": ["g"]}
    data = written(record)
    assert summary(read(data)) == summary(record)
    assert changed_packets(data) == {10}
    element = xml(data, 10)[0]
    assert [element.get(a) for a in ("name", "isFavorite", "translationMW")] == [
        "renamed",
        "1",
        "333.4",
    ]
    assert element[0].get("translationNumberingStartsFrom") == "2"
    assert element.xpath("Q[@name='note']/V/@text") == [RICH, "new"]


@pytest.mark.parametrize("key", ["ApEinfo_fwdcolor", "ApEinfo_revcolor", "color"])
def test_any_colour_qualifier_recolours(key):
    record = read(FILE)
    record.features[1].qualifiers[key] = "#ABCDEF"
    assert xml(written(record), 10)[1][0].get("color") == "#abcdef"
    assert rewritten(record).features[1].qualifiers["ApEinfo_revcolor"] == ["#abcdef"]


def test_moving_a_cds_translates_it_anew():
    record = read(FILE)
    record.features[0].location = SimpleLocation(12, 24, 1)
    assert rewritten(record).features[0].qualifiers["translation"] == ["MGR"]
    assert "translationMW" not in xml(written(record), 10)[0].attrib


def test_adding_removing_and_reordering_features():
    record = read(FILE)
    record.features[:2] = [feature("5..6", label="new"), record.features[1]]
    root = xml(written(record), 10)
    assert [(f.get("name"), f.get("recentID")) for f in root] == [("new", "2"), ("two", "1")]
    del record.features[:2]
    assert 10 not in dict(sg.unpacked(written(record)))


def test_editing_and_deleting_a_primer():
    record = read(FILE)
    record.features[2].qualifiers["label"] = ["renamed"]
    data = written(record)
    primer = xml(data, 5).find("Primer")
    assert (primer.get("name"), primer.get("phosphorylated"), len(primer)) == ("renamed", "1", 3)
    assert changed_packets(data) == {5}
    del record.features[2]
    assert [p.name for p in rewritten(record).annotations["snapgene"].primers] == ["unbound"]


def test_editing_notes():
    record = read(FILE)
    record.name = "pNew"
    record.annotations |= {"comment": "new\ncomment", "date": datetime.date(2024, 3, 9)}
    data = written(record)
    assert changed_packets(data) == {6}
    texts = [xml(data, 6).findtext(tag) for tag in ("UUID", "Description", "LastModified")]
    assert texts == ["abc", RICH, "2024.3.9"]
    assert (read(data).name, read(data).annotations["comment"]) == ("pNew", "new\ncomment")


def test_description_stays_when_the_comment_behind_it_changes():
    record = read(sg.file(sg.notes(Comments="first")))
    record.annotations["comment"] = "second"
    assert rewritten(record).description == "first"


def test_new_sequence_drops_what_was_tied_to_the_old():
    record = read(PLASMID.read_bytes() + sg.packet(3, "cache") + sg.attachments(a=b"x"))
    record = record + "ACGT"
    with pytest.warns(DataLossWarning, match="'history', 'aligned sequences and traces'") as caught:
        data = written(record)
    assert len(caught) == 1
    assert {kind for kind, _ in sg.unpacked(data)} == {9, 0, 10, 5, 6, 23}
    assert summary(read(data))[0] == record.seq


def test_shifted_sequence_moves_features_and_primer_sites():
    record = "GGGGG" + read(FILE)
    with pytest.warns(DataLossWarning, match="unknown packet 99"):
        data = written(record)
    assert summary(read(data)) == summary(record)
    assert xml(data, 10)[0].get("isFavorite") == "1"
    assert xml(data, 5).xpath("//@location | //@hybridizedRange") == ["15-34"] * 4


def test_rotation_by_pydna():
    parsers = pytest.importorskip("pydna.parsers")
    rotated = parsers.parse_snapgene(str(PLASMID))[0].shifted(310)
    with pytest.warns(DataLossWarning, match="history"):
        back = rewritten(rotated)
    original = SeqIO.read(PLASMID, "snapgene")

    def bases(record):
        return {f.qualifiers["label"][0]: f.extract(record.seq) for f in record.features}

    assert bases(back) == bases(original)
    assert len(back.annotations["snapgene"].primers) == 3


def test_cutting_off_a_sticky_end():
    record = read(sg.file(sg.properties(UpstreamStickiness=4, DownstreamStickiness=2), flags=2))
    record.seq = record.seq[9:]
    with pytest.warns(DataLossWarning, match="overhang.*upstream"):
        assert rewritten(record).annotations["overhangs"] == (0, 2)


@pytest.mark.parametrize(
    ("letters", "file_type", "kind"), [("ACGTN", 1, 0), ("ACGU", 7, 32), ("MKEL*", 2, 21)]
)
def test_bare_record_gets_the_file_type_of_its_letters(letters, file_type, kind):
    flags = b"\2" if kind == 0 else b"\0"
    start = sg.cookie(file_type) + sg.packet(kind, flags + letters.encode())
    assert written(SeqRecord(Seq(letters))).startswith(start)


@pytest.mark.parametrize(
    ("location", "expected"),
    [
        ("join(1..3,10..12)", [("1-3", "standard"), ("4-9", "gap"), ("10-12", "standard")]),
        ("complement(join(1..3,4..6))", [("1-3", "standard"), ("4-6", "standard")]),
        ("join(55..61,1..5)", [("55-5", "standard")]),
        ("complement(join(55..61,1..5))", [("55-5", "standard")]),
        ("join(50..55,3..5)", [("50-55", "standard"), ("56-2", "gap"), ("3-5", "standard")]),
    ],
)
def test_joins_become_segments(location, expected):
    record = plasmid(feature(location))
    assert segments(record) == expected
    assert places(rewritten(record).features[0]) == places(record.features[0])


@pytest.mark.parametrize(
    ("location", "kept", "message"),
    [
        ("<3..>9", [("3-9", "standard")], "fuzzy"),
        ("order(3..4,5..6)", [("3-4", "standard"), ("5-6", "standard")], "order"),
        ("3^4", [("3-4", "standard")], "between-base"),
        ("join(3..9,X1.1:1..5)", [("3-9", "standard")], "remote"),
    ],
)
def test_locations_that_the_format_lacks(location, kept, message):
    with pytest.warns(DataLossWarning, match=f"{message}.*'odd'"):
        assert segments(plasmid(feature(location, label="odd"))) == kept


def test_cds_is_translated_in_its_frame():
    record = plasmid(feature("complement(1..11)", "CDS", codon_start="3"))
    element = xml(written(record), 10)[0]
    assert (element.get("readingFrame"), element[0].get("translated")) == ("-3", "1")
    assert element.xpath("Q/V/@int | Q/V/@text") == ["1", "NGH"]


def test_primer_with_a_tail_and_a_mismatch():
    site = reverse_complement(BASES[10:40])
    oligo = "aaaaaa" + site[:20] + "T" + site[21:]
    record = plasmid(feature("complement(11..40)", "primer_bind", label="p", primer_sequence=oligo))
    full, twin = xml(written(record), 5).find("Primer")
    assert (full.get("location"), full.get("boundStrand"), twin.get("simplified")) == (
        "10-39",
        "1",
        "1",
    )
    assert [c.get("hybridizedRange") for c in full] == [None, "20-39", None, "10-18"]
    assert "".join(component.get("bases") for component in full) == oligo
    assert summary(rewritten(record)) == summary(record)


def test_primer_that_snapgene_would_hide_stays_a_feature():
    record = plasmid(feature("1..6", "primer_bind", label="p", primer_sequence=BASES[:6]))
    back = rewritten(record)
    assert summary(back) == summary(record)
    assert [(p.name, p.sites) for p in back.annotations["snapgene"].primers] == [("p", ())]


def test_bare_values():
    bare = SeqFeature(
        SimpleLocation(0, 3), qualifiers={"note": "a", "n": 3, "x": 1.5, "pseudo": None}
    )
    qualifiers = rewritten(plasmid(bare)).features[0].qualifiers
    assert [qualifiers[key] for key in bare.qualifiers] == [["a"], [3], ["1.5"], [""]]


@pytest.mark.parametrize(
    "text", ["a<b>c</b> & d", "&amp; &#65;", "<html><body>x", " edge ", "\x01\x1b]]>", "β \"'"]
)
def test_text_reads_back_the_same(text):
    record = plasmid(feature("1..3", label=text, note=text), comment=text, organism=text)
    record.description = text
    back = rewritten(record)
    found = [back.features[0].qualifiers[key][0] for key in ("label", "note")]
    found += [back.description, back.annotations["comment"], back.annotations["organism"]]
    assert found == [text] * 5


def test_genbank_to_snapgene_to_genbank():
    reference = Reference()
    reference.title, reference.authors, reference.pubmed_id = "A <title>", "A lab", "12"
    reference.location = [SimpleLocation(0, 61)]
    cds = feature("1..24", "CDS", db_xref=["GI:1"], translation="MAIVMGR", transl_table="11")
    record = plasmid(cds, comment="two\nlines", references=[reference])
    record.id = "AB000001.2"
    before = through_text(record)
    after = through_text(rewritten(before))
    assert (after.id, after.name, after.description) == ("AB000001.2", "pX", "")
    for key in ("comment", "references", "date", "topology"):
        assert after.annotations[key] == before.annotations[key]
    assert after.features[0].qualifiers.items() >= before.features[0].qualifiers.items()


def test_other_readers_take_a_new_file(tmp_path):
    primer = feature("11..35", "primer_bind", label="p", primer_sequence=BASES[10:35])
    cds = feature("join(1..3,10..15)", "CDS", label="c", db_xref=["GI:1", "plain"])
    SeqIO.write(plasmid(cds, primer), path := tmp_path / "new.dna", "snapgene")
    with plain_biopython():
        assert list(map(places, SeqIO.read(path, "snapgene").features)) == [
            places(cds),
            places(primer),
        ]
    by_reader = pytest.importorskip("snapgene_reader").snapgene_file_to_dict(str(path))
    assert (by_reader["seq"], by_reader["features"][0]["name"]) == (BASES, "c")
    by_sgffp = pytest.importorskip("sgffp").SgffReader.from_file(path)
    assert [item.name for item in (*by_sgffp.features, *by_sgffp.primers)] == ["c", "p"]


def test_flipped_feature_with_no_direction():
    flipped = plasmid(feature("1..9", label="f", directionality="none")).reverse_complement()
    back = rewritten(flipped).features[0]
    assert (places(back), back.qualifiers["directionality"]) == ([(52, 61, -1)], ["none"])


@pytest.mark.parametrize(("codon", "protein"), [("TTG", "MK"), ("GCG", "AK")])
def test_only_a_start_codon_reads_as_methionine(codon, protein):
    record = rewritten(plasmid(feature("1..9", "CDS", transl_table=11), bases="GTGAAATAA"))
    assert record.features[0].qualifiers["translation"] == ["MK"]
    record.seq = Seq(codon + "AAATAA")
    assert rewritten(record).features[0].qualifiers["translation"] == [protein]


def test_no_translation_is_added_across_a_stop():
    assert "translation" not in rewritten(plasmid(feature("1..39", "CDS"))).features[0].qualifiers


def test_old_primer_keeps_its_site():
    record = read(FILE)
    record.features[2].qualifiers["color"] = ["red"]
    record.seq = record.seq[:10] + "A" + record.seq[11:]
    with pytest.warns(DataLossWarning, match="shortened primer sites.*cannot hold .'color'"):
        [site] = rewritten(record).annotations["snapgene"].primers[0].sites
    assert (site.start, site.end) == (11, 30)


def test_deleted_primer_over_the_origin_stays_deleted():
    oligo = BASES[45:] + BASES[:9]
    record = rewritten(plasmid(feature("join(46..61,1..9)", "primer_bind", primer_sequence=oligo)))
    assert len(record.annotations["snapgene"].primers[0].sites) == 1
    record.features.clear()
    assert rewritten(record.lower()).annotations["snapgene"].primers == []


def test_repeated_sites_do_not_multiply():
    site = feature("11..35", "primer_bind", primer_sequence=BASES[10:35])
    record = rewritten(plasmid(site, copy.deepcopy(site)))
    for _ in range(3):
        record = rewritten("A" + record)
    assert len(xml(written(record), 5).find("Primer")) == 4


def test_copy_of_a_feature_leaves_the_original_its_element():
    record = read(FILE)
    record.features.insert(0, twin := copy.deepcopy(record.features[0]))
    twin.qualifiers["label"] = ["twin"]
    assert [f.get("isFavorite") for f in xml(written(record), 10)] == [None, "1", None]


def test_opening_the_circle_splits_a_segment_over_the_origin():
    record = read(sg.file(sg.features(sg.feature("55-5"))))
    record.annotations["topology"] = "linear"
    assert segments(record) == [("55-61", "standard"), ("1-5", "standard")]


def test_second_accession_leaves_the_first():
    record = read(sg.file(sg.notes(AccessionNumber="U1")))
    record.annotations["accessions"].append("X1")
    with pytest.warns(DataLossWarning, match="accessions"):
        assert rewritten(record).id == "U1"


def test_sticky_ends_from_pydna():
    whole = pytest.importorskip("pydna.dseqrecord").Dseqrecord("aaaGAATTCcccccCTGCAGttt")
    back = rewritten(whole.cut(Restriction.EcoRI, Restriction.PstI)[1])
    assert (back.seq, back.annotations["overhangs"]) == ("AATTCcccccCTGCA", (4, -4))


def test_stored_feature_that_names_an_oligo_stays_a_feature():
    oligo = sg.qualifier("primer_sequence", BASES[10:35])
    data = sg.file(sg.features(sg.feature("11-35", oligo, type="primer_bind", directionality=1)))
    assert written(read(data)) == data


def test_site_whose_bases_are_not_letters():
    record = read(sg.file(sg.primers(sg.primer(sg.site("0-11", annealed="é" * 12)))))
    record.features.clear()
    assert rewritten(record + "A").annotations["snapgene"].primers[0].sites == ()
