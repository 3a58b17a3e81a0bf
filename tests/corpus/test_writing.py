import io

import pytest
from Bio import BiopythonWarning, SeqIO

from ..helpers import (
    PLASMID_FORMATS,
    allowing,
    covered,
    entries,
    parse,
    plain_biopython,
    read,
    rewritten,
    run_peer,
    summary,
    through_text,
    written,
)
from .files import each, with_truth
from .test_reading import source_records


def unordered(record):
    return sorted(map(repr, ((t, p, sorted(q.items())) for t, p, q in summary(record)[1])))


def on_its_sequence(file):
    """One file has a feature past its end, which writers drop with a warning."""
    record = SeqIO.read(file.path, file.format)
    record.features = [f for f in record.features if f.location.end <= len(record)]
    return record


def without_document(file):
    record = SeqIO.read(file.path, "snapgene")
    del record.annotations["snapgene"]
    return record


@each("snapgene", "xdna")
def test_unchanged_record_gives_the_same_bytes(file):
    assert written(SeqIO.read(file.path, file.format), file.format) == file.path.read_bytes()


@each("twobit", where=lambda file: file.path.read_bytes()[:8] == b"C'A\x1a\0\0\0\0")
def test_twobit_gives_the_same_bytes(file):
    assert written(SeqIO.parse(file.path, "twobit"), "twobit") == file.path.read_bytes()


@each("snapgene")
def test_record_alone_gives_the_same_record(file):
    record = without_document(file)
    back = rewritten(record)
    del back.annotations["snapgene"]
    assert (back.id, back.name, back.description) == (record.id, record.name, record.description)
    assert back.annotations == record.annotations
    for feature in record.features + back.features:
        if "translation" not in feature.qualifiers or feature.type == "CDS":
            feature.qualifiers.pop("translation", None)  # a CDS without one gains it
    assert unordered(back) == unordered(record)


@each("snapgene")
def test_editing_every_feature(file):
    record = SeqIO.read(file.path, "snapgene")
    for feature in record.features:
        feature.qualifiers["label"] = [label + " <2>" for label in feature.qualifiers["label"]]
        feature.qualifiers["note"] = ["a < b & c"]
    back = rewritten(record)
    assert summary(back) == summary(record)
    assert len(back.annotations["snapgene"].primers) == len(record.annotations["snapgene"].primers)


@each("snapgene", where=lambda file: file.path.suffix == ".dna")
def test_shifting_every_feature(file):
    record = SeqIO.read(file.path, "snapgene")
    record.features = [
        f for f in record.features if f.location.start or f.location.end < len(record)
    ]
    shifted = "ACGTAC" + record
    shifted.annotations = record.annotations
    with allowing():
        back = rewritten(shifted)
    assert unordered(back) == unordered(shifted)
    assert back.annotations["snapgene"].history is None


@each("snapgene", where=lambda file: file.path.suffix == ".dna")
def test_other_readers_take_what_we_write(file, tmp_path):
    snapgene_reader = pytest.importorskip("snapgene_reader")
    sgffp = pytest.importorskip("sgffp")
    record = without_document(file)
    path = tmp_path / "new.dna"
    SeqIO.write(record, path, "snapgene")
    with plain_biopython():
        by_biopython = SeqIO.read(path, "snapgene")
    by_reader = snapgene_reader.snapgene_file_to_dict(str(path))
    by_sgffp = sgffp.SgffReader.from_file(path)
    assert by_biopython.seq == by_reader["seq"] == by_sgffp.sequence.value == record.seq
    assert len(by_biopython.features) == len(record.features)
    assert len(by_sgffp.features) == len(by_reader["features"])
    plain = [f for f in record.features if "primer_sequence" not in f.qualifiers]
    assert [f["type"] for f in by_reader["features"]][: len(plain)] == [f.type for f in plain]


@each("snapgene")
def test_snapgene_genbank_keeps_the_features(file):
    record = SeqIO.read(file.path, "snapgene")
    with allowing():
        data = written(record, "snapgene-genbank")
    with allowing(BiopythonWarning) as caught:
        plain = SeqIO.read(io.StringIO(data.decode()), "genbank")
    assert not caught
    assert list(map(covered, plain.features)) == list(map(covered, record.features))
    back = read(data, "snapgene-genbank")
    for feature in record.features:
        if "heterogen" in feature.qualifiers:  # GenBank does not tell numbers from text
            feature.qualifiers["heterogen"] = list(map(str, feature.qualifiers["heterogen"]))
    assert summary(back)[1] == summary(record)[1]
    assert (back.id, back.name) == (record.id, record.name)


@each("snapgene-genbank")
def test_genbank_to_snapgene_to_genbank(file):
    record = on_its_sequence(file)
    with allowing(BiopythonWarning):
        record = through_text(record)
        back = through_text(rewritten(record))
    assert (back.id, back.name, back.description) == (record.id, record.name, record.description)
    assert (
        back.annotations.get("comment", "").split() == record.annotations.get("comment", "").split()
    )
    titles = [[r.title for r in x.annotations.get("references", ())] for x in (record, back)]
    assert titles[0] == titles[1]
    # Primers come after the other features.
    features = sorted(record.features, key=lambda f: (covered(f), f.type))
    for before, after in zip(
        features, sorted(back.features, key=lambda f: (covered(f), f.type)), strict=True
    ):
        assert (after.type, covered(after)) == (before.type, covered(before))
        assert {key: after.qualifiers[key] for key in before.qualifiers} == before.qualifiers


@each(*PLASMID_FORMATS)
@pytest.mark.parametrize("format", PLASMID_FORMATS)
def test_every_plasmid_format_to_every_other(file, format):
    def bases(record):
        return {
            (f.qualifiers.get("label", [""])[0], *b) for f in record.features for b in covered(f)
        }

    record = on_its_sequence(file)
    for feature in record.features:
        feature.qualifiers.setdefault("label", ["unnamed"])
    with allowing():
        back = rewritten(record, format)
    assert back.seq.upper() == record.seq.upper()
    assert back.annotations["topology"] == record.annotations["topology"]
    assert bases(back) == bases(record)


@with_truth("naf")
def test_peers_read_the_naf_that_we_write(file, tmp_path):
    records = source_records(file)
    format = "fastq" if file.truth.suffix == ".fastq" else "fasta"
    path = tmp_path / "new.naf"
    SeqIO.write(records, path, "naf")
    assert entries(parse(path.read_bytes(), "naf")) == entries(records)
    nafcodec = pytest.importorskip("nafcodec")
    found = [(r.id, r.sequence) for r in nafcodec.Decoder(str(path))]
    assert [(i, s.upper()) for i, s in found] == [(r.id, str(r.seq).upper()) for r in records]
    text = run_peer("unnaf", f"--{format}", path).decode()
    if format == "fastq":  # unnaf ignores the mask of reads
        records = [record.upper() for record in records]
    assert entries(SeqIO.parse(io.StringIO(text), format)) == entries(records)
