import io

import pytest
from Bio import BiopythonParserWarning, SeqIO
from Bio.Seq import reverse_complement

from biopython_binseqs import DataLossWarning, FormatError, GckIterator, XdnaIterator

from .builders.plasmids import BASES, gck, gck_feature, gck_site, xdna, xdna_feature
from .helpers import (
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

OVER_ORIGIN = (BASES[17:] + BASES[:3]).decode()
BLUE = {"ApEinfo_fwdcolor": ["#0102ff"], "ApEinfo_revcolor": ["#0102ff"]}


@pytest.mark.parametrize(
    ("kind", "bases", "molecule"),
    [
        (0, b"ACGT", "DNA"),
        (0, b"MKEL", "protein"),
        (2, b"AN", "DNA"),
        (3, b"AU", "RNA"),
        (4, b"A", "protein"),
    ],
)
def test_xdna_types(kind, bases, molecule):
    assert read(xdna(kind=kind, bases=bases), "xdna").annotations["molecule_type"] == molecule


@pytest.mark.parametrize("cut", [1, 6])
def test_xdna_without_features_or_annotation_section(cut):
    record = read(xdna()[:-cut], "xdna")
    assert (record.id, record.description, record.seq) == ("pX", "pX a comment", BASES)


def test_xdna_ends_and_origin():
    data = xdna(below=7, circular=0, ends=b"\x23\x02-2TA\x013GAT")
    annotations = read(data, "xdna").annotations
    assert (annotations["overhangs"], annotations["overhang_bases"]) == ((3, -2), ("GAT", "TA"))
    assert annotations["first_base"] == -7
    assert written(read(data, "xdna"), "xdna") == data


def test_xdna_features_over_the_origin():
    record = read(xdna(xdna_feature(18, 3), xdna_feature(3, 18, forward=0)), "xdna")
    forward, reverse = (f.extract(record.seq) for f in record.features)
    assert (forward, reverse) == (OVER_ORIGIN, reverse_complement(OVER_ORIGIN))
    assert record.features[0].qualifiers == {"label": ["f"], **BLUE}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (b'note="a"\rnote="b"\rfree text', {"note": ["a", "b", "free text"]}),
        (b'note="never closed', {"note": ["never closed"]}),
        (b'note="a"gene="b"http://x', {"note": ["a", "http://x"], "gene": ["b"]}),
    ],
)
def test_xdna_descriptions(text, expected):
    [found] = read(xdna(xdna_feature(1, 2, text=text)), "xdna").features
    assert found.qualifiers == {"label": ["f"], **expected, **BLUE}


@pytest.mark.parametrize("encoding", ["utf-8", "mac-roman", "cp1252"])
@pytest.mark.parametrize("text", ["gène à 37°C", "5’ end", "Gateway®", "Größe"])
def test_text_encodings_are_told_apart(text, encoding):
    data = text.encode(encoding)
    assert read(xdna(comment=data), "xdna").description == text
    assert read(gck(name=data), "gck").description == text
    assert written(read(xdna(comment=data), "xdna"), "xdna") == xdna(comment=data)


def test_encoding_option():
    data = "тест".encode("cp1251")
    assert next(XdnaIterator(io.BytesIO(xdna(comment=data)), encoding="cp1251")).id == "тест"
    with pytest.raises(FormatError, match="expected utf-8 text"):
        next(GckIterator(io.BytesIO(gck(name=data)), encoding="utf-8"))


def test_xdna_bytes_for_a_new_record():
    record = plasmid(
        feature("join(58..61,1..3)", "CDS", label="f", color="#0102ff"),
        feature("complement(5..9)", "CDS", label="é", color="#0102ff", gene="g"),
    )
    record.description = "a comment"
    entries = xdna_feature(58, 3), xdna_feature(9, 5, 0, "é".encode(), b'gene="g"')
    assert written(record, "xdna") == xdna(*entries, bases=bytes(record.seq))


def test_xdna_never_widens_a_join():
    with pytest.warns(DataLossWarning, match="split joins.*'spliced'"):
        back = rewritten(plasmid(feature("join(1..3,9..12)", label="spliced")), "xdna")
    assert list(map(places, back.features)) == [[(0, 3, 1)], [(8, 12, 1)]]


def test_xdna_limits_of_255():
    features = [feature("1..2", label=f"n{n}") for n in range(256)]
    features[0].qualifiers["label"] = ["é" * 200]
    with pytest.warns(DataLossWarning, match="truncated.*past 255.*'n255'") as caught:
        back = rewritten(plasmid(*features), "xdna")
    assert (len(caught), len(back.features)) == (1, 255)
    assert back.features[0].qualifiers["label"] == ["é" * 127]


@pytest.mark.parametrize("size", [92, 94])
def test_gck_features(size):
    entries = (
        gck_feature(17, 3, b"wraps", b"a\rb", strand=1, cds=1, size=size),
        gck_feature(0, 5, b"old", version=1, size=size),
        gck_feature(2, 5, None, strand=3, size=size),
    )
    record = read(gck(*entries) + bytes(40), "gck")
    cds, other = record.features
    assert (cds.type, cds.extract(record.seq)) == ("CDS", reverse_complement(OVER_ORIGIN))
    assert (cds.qualifiers["note"], cds.qualifiers["ApEinfo_fwdcolor"]) == (["a b"], ["#1122ff"])
    assert (places(other), other.qualifiers["directionality"]) == ([(2, 5, 1)], ["both"])
    assert (record.id, record.annotations["topology"]) == ("pX", "circular")
    assert through_text(record).annotations["molecule_type"] == "DNA"


def test_gck_sites_on_request():
    data = gck(gck_feature(0, 5), sites=[gck_site(3, 9, b"EcoRI")])
    assert len(read(data, "gck").features) == 1
    record = next(GckIterator(io.BytesIO(data), sites=True))
    assert summary(record)[1][1] == ("restrict_site", [(3, 9, 1)], {"label": ["EcoRI"]})
    assert summary(next(GckIterator(io.BytesIO(written(record, "gck")), sites=True))) == summary(
        record
    )


@pytest.mark.parametrize("format", ["xdna", "gck"])
def test_biopython_reads_what_we_write(format):
    record = plasmid(feature("complement(3..11)", "CDS", label="c", note="n"))
    data = written(record, format)
    with plain_biopython():
        back = SeqIO.read(io.BytesIO(data), format)
    assert (summary(back), back.id, back.annotations["topology"]) == (
        summary(record),
        "pX",
        "circular",
    )


def test_gck_says_what_it_drops():
    with pytest.warns(DataLossWarning, match="'gene'.*'promoter'.*'organism'"):
        written(plasmid(feature("1..3", "promoter", gene="g"), organism="E. coli"), "gck")


@pytest.mark.parametrize(
    ("format", "data"),
    [
        ("xdna", xdna(xdna_feature(1, 99), xdna_feature(1, 2))),
        ("gck", gck(gck_feature(1, 99), gck_feature(0, 2))),
    ],
)
def test_feature_off_the_sequence_costs_only_itself(format, data):
    with pytest.warns(BiopythonParserWarning, match="skipped feature"):
        assert list(map(places, read(data, format).features)) == [[(0, 2, 1)]]


@pytest.mark.parametrize(
    ("format", "data", "message"),
    [
        ("xdna", xdna(kind=9), "Unknown sequence type"),
        ("xdna", b"\7" + xdna()[1:], "Unsupported XDNA version"),
        ("xdna", xdna(ends=b"\0\1x"), "overhang's length"),
        ("xdna", xdna()[:120], "expected the sequence, found only 8"),
        ("gck", gck(gck_feature(0, 2, size=93)), "inconsistent with number of features"),
        ("gck", gck()[:-5], "expected the flags"),
    ],
)
def test_bad_files(format, data, message):
    with pytest.raises(FormatError, match=message):
        read(data, format)
