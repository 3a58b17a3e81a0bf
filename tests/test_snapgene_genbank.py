import datetime
import io
import warnings

import pytest
from Bio import SeqIO

from biopython_binseqs import DataLossWarning, FormatError, detect_format

from .helpers import (
    PLASMID,
    feature,
    parse,
    places,
    plasmid,
    read,
    rewritten,
    summary,
    through_text,
    written,
)

FORMAT = "snapgene-genbank"
LOCUS = "LOCUS       Exported                  20 bp ds-DNA     circular SYN 07-MAR-2012"


def export(table="", locus=LOCUS, version="5.2.4", keywords=".", comment=""):
    features = "".join(
        f"{' ' * 21}{line[1:]}\n"
        if line.startswith(" ")
        else "     {:16}{}\n".format(*line.split())
        for line in table.splitlines()
    )
    return f"""{locus}
DEFINITION  synthetic circular DNA
ACCESSION   .
VERSION     .
KEYWORDS    {keywords}
SOURCE      synthetic DNA construct
  ORGANISM  synthetic DNA construct
REFERENCE   1  (bases 1 to 20)
  AUTHORS   A lab
  TITLE     Direct Submission
  JOURNAL   Exported Friday, Apr 29, 2016 from SnapGene {version}
            http://www.snapgene.com
{comment}FEATURES             Location/Qualifiers
{features}ORIGIN
        1 acgtacgtaa ggccttgatc
//
"""


def one_feature(table, **options):
    [found] = read(export(table, **options).encode(), FORMAT).features
    return found


def test_header():
    record = read(export(comment="COMMENT     Sequence Label: my map\n").encode(), FORMAT)
    assert (record.id, record.name, record.description) == ("my_map", "my_map", "")
    assert record.annotations == {
        "molecule_type": "DNA",
        "topology": "circular",
        "strandedness": "double",
        "data_file_division": "SYN",
        "date": datetime.datetime(2012, 3, 7),
        "author": "A lab",
    }


@pytest.mark.parametrize(
    ("locus", "keywords", "name"),
    [
        (LOCUS, "pOld", "pOld"),
        (LOCUS.replace("Exported     ", "Exported File"), ".", "untitled"),
        ("LOCUS       pNew+1        20 bp DNA     circular SYN 06-MAR-2024", ".", "pNew+1"),
        ("LOCUS                      20 bp    DNA     circular  06-MAR-2024", ".", "untitled"),
    ],
)
def test_locus_lines(locus, keywords, name):
    record = read(export(locus=locus, keywords=keywords).encode(), FORMAT)
    assert (record.name, record.annotations["topology"], len(record)) == (name, "circular", 20)


@pytest.mark.parametrize(
    ("words", "name"), [("", "untitled"), ("a\xa0b", "a"), ("a 20 bp xxxxxxDNA", "a")]
)
def test_odd_locus_line_of_plain_genbank(words, name):
    record = read(export(locus=f"LOCUS {words}").replace("Exported", "").encode(), FORMAT)
    assert (record.name, through_text(record).annotations["molecule_type"]) == (name, "DNA")


def test_merged_segments_come_out_of_the_note():
    found = one_feature(
        """CDS complement(3..14)
 /note="AmpR"
 /codon_start=1
 /note="a real note"
 /note="This feature has 2 segments:
   1:   3 .. 8 / #ccffcc / signal
 sequence
   2:   9 .. 14 / #------
 Cleavage site after base 8\"""",
        version="3.1.2",
    )
    assert places(found) == [(8, 14, -1), (2, 8, -1)]
    assert found.qualifiers == {
        "note": ["a real note"],
        "codon_start": [1],
        "label": ["AmpR"],
        "parts": ["2:signal sequence"],
        "segment_colors": ["none", "#ccffcc"],
        "ApEinfo_fwdcolor": ["#ccffcc"],
        "ApEinfo_revcolor": ["#ccffcc"],
        "cleavage_offsets": [6],
    }


@pytest.mark.parametrize(
    ("lines", "key", "expected"),
    [
        (' /note="color: #A6ACB3"', "directionality", ["none"]),
        (' /note="color: #a6acb3; direction: BOTH"', "directionality", ["both"]),
        (' /note="color: #a6acb3; direction: RIGHT"', "directionality", None),
        (' /direction=RIGHT\n /note="color: #a6acb3"', "directionality", None),
        (
            ' /note="color: black; sequence: ACGT\n acg; added: 2025-01-12"',
            "primer_sequence",
            ["ACGTacg"],
        ),
        (" /label=shown\n /label=stored", "name", ["shown"]),
        ("", "label", ["primer_bind"]),
        (' /note="color: #a6acb3 is nice"', "note", ["color: #a6acb3 is nice"]),
        (' /note="says ""a""\n /b and "c" too"', "note", ['says "a" /b and "c" too']),
        (f' /note="see\n {"u" * 59}\n rl, N-\n linked"', "note", [f"see {'u' * 59}rl, N-linked"]),
    ],
)
def test_notes_and_labels(lines, key, expected):
    assert one_feature("primer_bind 1..5\n" + lines).qualifiers.get(key) == expected


def test_range_over_the_origin():
    assert places(one_feature("gene 18..2")) == [(17, 20, 1), (0, 2, 1)]
    assert places(one_feature("gene complement(18..2)")) == [(0, 2, -1), (17, 20, -1)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252", "mac-roman"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline):
    data = export("gene 1..2\n /label=café at 37°C").replace("\n", newline).encode(encoding)
    assert read(data, FORMAT).features[0].qualifiers["label"] == ["café at 37°C"]
    assert detect_format(io.BytesIO(data)) == FORMAT


def test_stray_byte_in_utf8():
    data = export("gene 1..2\n /label=café β 37?C").encode().replace(b"?", b"\xb0")
    assert read(data, FORMAT).features[0].qualifiers["label"] == ["café β 37°C"]


def test_plain_genbank_is_what_biopython_reads():
    text = plasmid(feature("<1..9", "CDS", note=["a", "b"], codon_start="1")).format("genbank") * 2
    ours, theirs = (list(SeqIO.parse(io.StringIO(text), name)) for name in (FORMAT, "genbank"))
    assert len(ours) == 2
    for one, other in zip(ours, theirs, strict=True):
        assert (one.id, one.annotations, one.features) == (
            other.id,
            other.annotations,
            other.features,
        )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (export()[:-9], "expected 20 letters"),
        (export().replace("(bases 1 to 20)", "(bases"), "expected a GenBank record"),
        (">a\nACGT\n", 'looks like the format "fasta"'),
    ],
)
def test_bad_files(text, message):
    with pytest.raises(FormatError, match=message), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        parse(text.encode(), FORMAT)


def test_written_marks_and_notes():
    record = SeqIO.read(PLASMID, "snapgene")
    with pytest.warns(DataLossWarning, match="history"):
        text = record.format(FORMAT)
    assert summary(read(text.encode(), FORMAT))[1] == summary(record)[1]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        plain = SeqIO.read(io.StringIO(text), "genbank")
    mark = plain.annotations["references"][-1]
    assert (plain.name, mark.title) == ("Exported", "Direct Submission")
    assert mark.journal.startswith("Exported Jan 9, 2026 from SnapGene")
    notes = [f.qualifiers["note"][-1] for f in plain.features]
    assert notes[0].startswith("This forward directional feature has 3 segments: 1: 131 .. 136 / #")
    assert notes[1:3] == ["color: #33aa55", "color: #cc4444"]
    assert notes[4] == "color: #5599dd; direction: RIGHT"
    assert notes[5].startswith("color: black; sequence: tagcGAATTC")


def test_what_a_note_cannot_say_stays_a_qualifier():
    colors = {"ApEinfo_fwdcolor": "#000001", "ApEinfo_revcolor": "#000002"}
    record = plasmid(feature("1..9", "CDS", label="c", directionality="none", **colors))
    assert summary(rewritten(record, FORMAT)) == summary(record)


def test_text_cannot_start_a_record():
    hostile = "x\n//\nLOCUS       y\rORIGIN"
    record = plasmid(feature("1..9", label=hostile), comment=hostile, organism=hostile)
    record.id = record.name = record.description = hostile
    assert read(written(record, FORMAT), FORMAT).seq == record.seq


def test_rare_line_separators_become_spaces():
    data = export('gene 1..2\n /note="a~LOCUS"').replace("~", "\u2028").encode()
    assert read(data, FORMAT).features[0].qualifiers["note"] == ["a LOCUS"]
