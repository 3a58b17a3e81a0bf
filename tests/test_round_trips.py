"""Properties over generated records and text."""

import io

import pytest
from Bio import SeqIO, StreamModeError
from Bio.Seq import Seq
from Bio.SeqFeature import CompoundLocation, SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord
from hypothesis import given
from hypothesis import strategies as st

from . import exercises
from .builders import genomes
from .helpers import allowing, entries, parse, plasmid, read, rewritten, summary, written

LENGTH = 61
names = st.text("abcXYZ019_.é", min_size=1, max_size=9).filter(lambda name: name != ".")
one_line = st.characters(exclude_categories=["Cs", "Cc", "Zl", "Zp"])
texts = st.text(one_line | st.sampled_from('<>&;"/= -'), min_size=1, max_size=150)
labels = st.text(one_line, min_size=1, max_size=20)
colors = st.binary(min_size=3, max_size=3).map(lambda rgb: "#" + rgb.hex())


@st.composite
def features(draw, most_parts, types, qualifiers):
    count = draw(st.integers(1, most_parts))
    borders = sorted(
        draw(st.sets(st.integers(1, LENGTH - 1), min_size=2 * count, max_size=2 * count))
    )
    spans = list(zip(borders[::2], borders[1::2], strict=True))
    if draw(st.booleans()):
        spans = [(spans[-1][1], LENGTH), (0, spans[0][0])]
    strand = draw(st.sampled_from([1, -1]))
    parts = [SimpleLocation(start, end, strand) for start, end in spans[::strand]]
    color = [draw(colors)]
    drawn = {"label": [draw(labels)], "ApEinfo_fwdcolor": color, "ApEinfo_revcolor": color}
    if strand > 0 and (direction := draw(st.sampled_from([None, "none", "both"]))):
        drawn["directionality"] = [direction]
    location = CompoundLocation(parts) if len(parts) > 1 else parts[0]
    return SeqFeature(location, draw(st.sampled_from(types)), qualifiers=drawn | draw(qualifiers))


def qualifiers(keys, values, most):
    return st.dictionaries(
        st.sampled_from(keys), st.lists(values, min_size=1, max_size=most), max_size=2
    )


RICH = features(
    3, ["gene", "5'UTR", "primer_bind"], qualifiers(["note", "db_xref", "name"], texts, 3)
)
FEATURES = {
    "snapgene": RICH,
    "snapgene-genbank": RICH,
    "xdna": features(
        1, ["gene", "CDS"], qualifiers(["note", "gene"], st.text(one_line, max_size=9), 2)
    ),
    "gck": features(1, ["misc_feature", "CDS"], qualifiers(["note"], texts, 1)),
}


@pytest.mark.parametrize("format", FEATURES)
@given(data=st.data())
def test_plasmids(format, data):
    bases = data.draw(st.text("ACGTNRY", min_size=LENGTH, max_size=LENGTH))
    record = plasmid(*data.draw(st.lists(FEATURES[format], max_size=4)), bases=bases)
    record.id = record.name = data.draw(names)
    back = rewritten(record, format)
    assert (back.id, summary(back)) == (record.id, summary(record))


@given(st.lists(RICH, max_size=3), st.lists(RICH, max_size=3))
def test_any_edit_of_snapgene_features(before, after):
    record = rewritten(plasmid(*before))
    for old, new in zip(record.features, after, strict=False):
        old.location, old.type, old.qualifiers = new.location, new.type, new.qualifiers
    assert summary(rewritten(record)) == summary(record)


def named_sequences(letters):
    return st.dictionaries(names, st.text(letters, max_size=300), max_size=5)


def as_records(sequences):
    return [SeqRecord(Seq(letters), name, description=name) for name, letters in sequences.items()]


@given(
    st.sampled_from(["ACGTNacgtn-R", "ACGUu", "MKLe*", "aT.u!"]).flatmap(named_sequences),
    st.booleans(),
)
def test_naf(sequences, with_qualities):
    records = as_records(sequences)
    for record in records if with_qualities else ():
        record.letter_annotations["phred_quality"] = [7 * n % 94 for n in range(len(record))]
    assert entries(parse(written(records, "naf"), "naf")) == entries(records)


@given(named_sequences("ACGTNacgtn"))
def test_twobit(sequences):
    data = written(as_records(sequences), "twobit")
    assert data == genomes.ucsc(sequences)
    assert {record.id: record.seq for record in parse(data, "twobit")} == sequences
    for record in as_records(sequences):
        assert read(written(record, "2bit"), "2bit").seq == record.seq


def odd_text(*pieces):
    line_ends = st.sampled_from(["\n", "\n", "\n", "\r\n", "\r", "\n\n", " \n", ""])
    return st.lists(st.tuples(st.sampled_from(pieces), line_ends).map("".join), max_size=12).map(
        "".join
    )


@st.composite
def fastq_texts(draw):
    text = ""
    for letters in draw(st.lists(st.text("ACgtN", max_size=9), max_size=6)):
        scores = draw(st.text("@+I!", min_size=len(letters), max_size=len(letters)))
        cut, title = draw(st.sampled_from([2, 99])), draw(st.sampled_from(["r", "r  é ", "r\tx"]))
        wrapped = [f"{s[:cut]}\n{s[cut:]}".strip() for s in (letters, scores)]
        text += f"@{title}\n{wrapped[0]}\n+{draw(st.sampled_from(['', title]))}\n{wrapped[1]}\n"
    text += draw(odd_text("@r", "AC", "+", "II") | st.just(""))
    return text.replace("\n", draw(st.sampled_from(["\n", "\r\n"])))


@given(odd_text(">a", ">b é ", "> c", ">", ">d\te", "ACgt", "N N", "RY", "MEL", "", ";x"))
def test_fasta_shortcuts_give_what_records_give(text):
    with allowing(Warning):
        for target in ("naf", "twobit", "2bit"):
            for lead in ("", ">first\n"):
                exercises.shortcut("fasta", target, (lead + text).encode())


@given(fastq_texts())
def test_fastq_shortcut_gives_what_records_give(text):
    exercises.shortcut("fastq", "naf", text.encode())


@pytest.mark.parametrize(
    ("binary", "text"), [("naf", "fasta"), ("naf", "fastq"), ("twobit", "fasta")]
)
@pytest.mark.parametrize("lengths", [[0, 60, 61, 5], [150] * 9000, [1_100_000, 7, 2_200_001]])
def test_shortcuts_both_ways_on_paths_and_handles(binary, text, lengths, tmp_path):
    letters = genomes.genome(max(lengths))
    records = as_records({f"s{n}": letters[:length] for n, length in enumerate(lengths)})
    for record in records if text == "fastq" else ():
        record.letter_annotations["phred_quality"] = [31] * len(record)
    source, packed, back = (tmp_path / name for name in ("source", "packed", "back"))
    SeqIO.write(records, source, text)
    assert SeqIO.convert(source, text, packed, binary) == len(records)
    assert packed.read_bytes() == written(records, binary)
    assert SeqIO.convert(packed, binary, back, text) == len(records)
    SeqIO.convert(io.BytesIO(packed.read_bytes()), binary, handle := io.StringIO(), text)
    assert back.read_text() == handle.getvalue() == source.read_text()


def test_shortcuts_refuse_what_records_refuse():
    data = genomes.naf([("a", "", "ACGT")])
    with pytest.raises(ValueError, match="No suitable quality scores"):
        SeqIO.convert(io.BytesIO(data), "naf", io.StringIO(), "fastq")
    with pytest.raises(StreamModeError):
        SeqIO.convert(io.BytesIO(data), "naf", io.BytesIO(), "fasta")
    with pytest.raises(StreamModeError):
        SeqIO.convert(io.BytesIO(b">a\nA\n"), "fasta", io.BytesIO(), "naf")


def test_header_that_looks_like_a_placeholder():
    assert exercises.run("fasta", b"><unknown description>\nA\n")


def test_shortcut_heeds_molecule_type():
    SeqIO.convert(io.StringIO(">a\nACGT\n"), "fasta", out := io.BytesIO(), "naf", "protein")
    assert read(out.getvalue(), "naf").annotations["molecule_type"] == "protein"
