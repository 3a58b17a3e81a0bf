import copy
import html
import io
import pickle
import re
import unicodedata

import Bio
import pytest
from Bio import BiopythonWarning, SeqIO
from lxml import etree

from biopython_binseqs import FormatError, detect_format

from ..builders.snapgene import unpacked
from ..helpers import (
    PLASMID_FORMATS,
    allowing,
    covered,
    entries,
    pipe,
    places,
    plain_biopython,
    summary,
    through_text,
    zipped,
)
from .files import each, with_truth

OURS = {"ApEinfo_fwdcolor", "ApEinfo_revcolor", "segment_colors", "directionality", "parts"}
OURS |= {"cleavage_offsets", "primer_sequence"}


@each()
def test_every_kind_of_source_gives_the_same(file):
    data = file.path.read_bytes()
    expected = [summary(record) for record in SeqIO.parse(file.path, file.format)]
    for opened in (io.BytesIO(data), zipped(data), pipe(data)):
        with opened as stream:
            assert [summary(record) for record in SeqIO.parse(stream, file.format)] == expected


@each()
def test_format_is_detected(file):
    assert detect_format(file.path) == file.format


@each(where=lambda file: file.note == "damaged")
def test_damaged_file_is_refused(file):
    with pytest.raises(FormatError):
        list(SeqIO.parse(file.path, file.format))


def source_records(file):
    format = "fastq" if file.truth.suffix == ".fastq" else "fasta"
    with open(file.truth, encoding="utf-8") as text:
        records = list(SeqIO.parse(text, format))
    return [record.upper() for record in records] if "--no-mask" in file.note else records


@with_truth("naf")
def test_naf_gives_the_records_of_its_source(file):
    expected = entries(source_records(file))
    assert entries(SeqIO.parse(file.path, "naf")) == expected
    index = SeqIO.index(file.path, "naf")
    assert entries(index.values()) == expected


@with_truth("twobit")
def test_twobit_gives_the_records_of_its_source(file):
    expected = [(record.id, str(record.seq)) for record in source_records(file)]
    assert [(r.id, str(r.seq)) for r in SeqIO.parse(file.path, "twobit")] == expected


def spelled_out(value):
    """The export writes symbols as words, and wraps its lines."""
    text = str(value).replace("μ", "u").replace("®", "(R)").replace("™", "(TM)")
    text = re.sub("[α-ω]", lambda greek: unicodedata.name(greek[0]).split()[-1].lower(), text)
    return "".join(text.split())


@with_truth("snapgene")
def test_snapgene_agrees_with_its_own_export(file):
    record = SeqIO.read(file.path, "snapgene")
    with allowing(BiopythonWarning):
        export = SeqIO.read(file.truth, "genbank")
    assert record.seq.upper() == export.seq

    def rows(features):
        for feature in features:
            qualifiers = {k: list(map(spelled_out, v)) for k, v in feature.qualifiers.items()}
            labels = qualifiers.pop("name", []) + qualifiers.pop("label", [feature.type])
            if qualifiers.get("transl_table") == ["1"]:
                del qualifiers["transl_table"]
            qualifiers.pop("codon_start", None)  # the export says 1 whatever the frame
            kept = sorted((k, v) for k, v in qualifiers.items() if k not in OURS)
            if feature.type != "source":  # the export makes one up
                yield feature.type, str(feature.extract(export.seq)), labels, kept

    assert sorted(rows(record.features)) == sorted(rows(export.features))


@with_truth("snapgene")
def test_both_snapgene_readers_agree(file):
    def rows(record):
        return sorted(
            (f.type, covered(f), [spelled_out(label) for label in f.qualifiers["label"]])
            for f in record.features
            if f.type != "source"
        )

    record, export = SeqIO.read(file.path, "snapgene"), SeqIO.read(file.truth, "snapgene-genbank")
    assert rows(export) == rows(record)
    for key in ("molecule_type", "topology", "strandedness"):
        assert export.annotations[key] == record.annotations[key]


@each("snapgene")
def test_translations_agree_with_the_bases(file):
    record = SeqIO.read(file.path, "snapgene")
    for feature in record.features:
        if "translation" in feature.qualifiers:
            with allowing(BiopythonWarning):
                protein = str(feature.translate(record.seq, cds=False))
            stated = feature.qualifiers["translation"][0]
            # SnapGene reads the first codon as M on request, and completes a partial last one.
            assert protein[1:].rstrip("*") in (stated[1:].rstrip("*"), stated[1:-1])


@each("snapgene")
def test_primer_sites_give_the_annealed_bases(file):
    record = SeqIO.read(file.path, "snapgene")
    packets = [data for kind, data in unpacked(file.path.read_bytes()) if kind == 5]
    sites = [site for data in packets for site in etree.fromstring(data).iter("BindingSite")]
    unbroken = {
        (site.getparent().get("sequence"), site.get("location"), site.get("boundStrand")): site
        for site in sites
        if len(site.findall("Component[@hybridizedRange]")) == 1 and not site.get("simplified")
    }
    for feature in record.features:
        bases = covered(feature)[:: feature.location.strand]
        oligo = feature.qualifiers.get("primer_sequence", [""])[0]
        key = (oligo, f"{bases[0][0]}-{bases[-1][0]}", str(int(feature.location.strand < 0)))
        if key in unbroken:
            found = feature.extract(record.seq).upper().replace("U", "T")
            assert found == unbroken[key].get("annealedBases").upper().replace("U", "T")


@each(*PLASMID_FORMATS)
@pytest.mark.parametrize("format", ["genbank", "embl"])
def test_plasmids_go_to_genbank_and_embl_and_back(file, format):
    record = SeqIO.read(file.path, file.format)
    with allowing(BiopythonWarning):
        back = through_text(record, format)
    assert back.seq == record.seq.upper()
    assert list(map(covered, back.features)) == list(map(covered, record.features))
    if "embeded_in_comments" in file.path.name:
        return  # Biopython misreads its own wrapping of the quoted GenBank in these notes
    for ours, theirs in zip(record.features, back.features, strict=True):
        for key, values in ours.qualifiers.items():
            assert list(map(spelled_out, theirs.qualifiers[key])) == list(map(spelled_out, values))


@each(*PLASMID_FORMATS)
def test_records_pickle_and_copy(file):
    record = SeqIO.read(file.path, file.format)
    for twin in (pickle.loads(pickle.dumps(record)), copy.deepcopy(record)):
        assert (summary(twin), twin.annotations) == (summary(record), record.annotations)


def as_intended(key, theirs, ours):
    """The differences in qualifiers that docs/biopython.md lists."""
    theirs = [value for value in theirs if value != ""]
    if key == "translation":
        theirs = [value.replace(",", "").replace("?", "X").removesuffix("*") for value in theirs]
        return [value[1:] for value in theirs] == [value[1:] for value in ours]
    if key in ("db_xref", "inference"):
        return all(our.endswith(their) for their, our in zip(theirs, ours, strict=True))
    if key == "codon_start":
        return theirs == [1]
    if key == "heterogen":
        return theirs == [value for value in ours if isinstance(value, str)]
    decoded = [html.unescape(value.replace("&#x0;", "\0")) for value in theirs]
    return list(map(spelled_out, decoded)) == list(map(spelled_out, ours))


@pytest.mark.skipif(Bio.__version__ < "1.88", reason="the list is made against Biopython 1.88")
@each("snapgene", "xdna", "gck", where=lambda file: file.path.suffix not in (".rna", ".prot"))
def test_only_intended_differences_from_biopython(file):
    ours = SeqIO.read(file.path, file.format)
    with plain_biopython():
        theirs = SeqIO.read(file.path, file.format)
    assert ours.seq == theirs.seq
    for key, value in theirs.annotations.items():
        assert ours.annotations[key] == value or value in (None, "UNC")
    if file.format != "snapgene":
        assert (ours.id, ours.name, ours.description) == (
            theirs.id,
            theirs.name,
            theirs.description,
        )
    unmatched = list(ours.features)
    for their in theirs.features:
        if not unmatched or sorted(places(unmatched[0])) != sorted(places(their)):
            assert their.type == "primer_bind"  # the simplified twin of a site
            continue
        our = unmatched.pop(0)
        assert our.type == their.type
        assert places(our) == places(their) or (our.location.strand < 0 and 0 in our.location)
        for key, values in their.qualifiers.items():
            found = our.qualifiers.get(key, [])
            name_like_a_tag = key == "label" and "<" in found[0]
            assert found == values or name_like_a_tag or as_intended(key, values, found), key
    assert not unmatched


@each("twobit", where=lambda file: "long" not in file.path.name)
def test_twobit_has_the_bases_that_biopython_reads(file):
    ours = [(record.id, bytes(record.seq)) for record in SeqIO.parse(file.path, "twobit")]
    with plain_biopython(), open(file.path, "rb") as stream:
        assert ours == [(record.id, bytes(record.seq)) for record in SeqIO.parse(stream, "twobit")]
