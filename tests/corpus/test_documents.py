import lzma
import re

import pytest
from Bio import BiopythonParserWarning, BiopythonWarning, SeqIO
from Bio.Seq import reverse_complement

from ..builders.snapgene import unpacked
from ..helpers import allowing, read, run_peer
from .files import each


def payloads(file, kind):
    return [data for found, data in unpacked(file.path.read_bytes()) if found == kind]


def having(kind):
    return each("snapgene", where=lambda file: payloads(file, kind))


def document(file):
    return SeqIO.read(file.path, "snapgene").annotations["snapgene"]


@having(7)
def test_every_stored_ancestor_has_its_recorded_length(file):
    [tree] = payloads(file, 7)
    tags = re.findall(rb"<Node [^>]*>", tree if tree.startswith(b"<") else lzma.decompress(tree))
    stored = {int.from_bytes(data[:4], "big") for data in payloads(file, 11)}
    nodes = list(document(file).history.walk())
    for position, (node, tag) in enumerate(zip(nodes, tags, strict=True)):
        if position == 0 or int(re.search(rb' ID="(\d+)"', tag)[1]) in stored:
            assert len(node.record) == node.length == int(re.search(rb'seqLen="(\d+)"', tag)[1])
        else:
            assert node.record is None


@having(11)
def test_pcr_products_end_in_their_oligos(file):
    """The oligos come from the tree and the bases from elsewhere, so each checks the other."""
    history = document(file).history
    for node in history.walk() if history else ():
        blunt = "blunt" in node.parameters.get("polymerase", "")
        if node.operation == "amplifyFragment" and blunt and node.record:
            bases = str(node.record.seq).upper()
            for oligo in node.oligos:
                wanted = oligo.sequence.upper()
                assert bases.startswith(wanted) or reverse_complement(bases).startswith(wanted)


def traces_in(packets):
    for kind, data in packets:
        if kind == 18:
            yield data
        elif kind in (11, 16):
            yield from traces_in(unpacked(data[4:]))
        elif kind == 30:
            yield from traces_in(unpacked(lzma.decompress(data)))


@each("snapgene", where=lambda file: any(traces_in(unpacked(file.path.read_bytes()))))
def test_traces_agree_with_staden(file, tmp_path):
    path = tmp_path / "trace.ztr"
    for data in set(traces_in(unpacked(file.path.read_bytes()))):
        path.write_bytes(data)
        with allowing(BiopythonParserWarning) as caught:
            record = read(data, "ztr")
        if caught:  # a program other than SnapGene has mangled all but the bases
            assert b"BASE" in data and b"\0\0" + bytes(record.seq) in data
            assert not record.letter_annotations and "trace" not in record.annotations
            continue
        dump = run_peer("trace_dump", path).decode("latin-1")
        parts = dict(re.findall(r"^\[(\w+)\]\n([^[]*)", dump, re.MULTILINE))
        calls = [line.split() for line in parts["Bases"].strip().splitlines()]
        assert "".join(call[0] for call in calls) == record.seq
        if "phred_quality" in record.letter_annotations:
            fastq = run_peer("extract_fastq", path).split(b"\n")
            assert [byte - 33 for byte in fastq[3]] == record.letter_annotations["phred_quality"]
        trace = record.annotations.get("trace")
        assert bool(trace) == bool(parts.get("A_Trace", "").strip())
        for base, samples in trace["channels"].items() if trace else ():
            lines = parts[f"{base}_Trace"].strip().splitlines()
            assert [int(line.split()[0]) for line in lines] == samples
            assert [int(call[1]) for call in calls] == trace["peaks"]


@having(16)
def test_aligned_reads_lie_on_the_strand_that_they_state(file):
    record = SeqIO.read(file.path, "snapgene")
    with allowing(BiopythonParserWarning):
        reads = record.annotations["snapgene"].aligned
    assert len(reads) == len(payloads(file, 16))
    for aligned in reads:
        if strand := aligned.annotations.get("strand"):
            bases = str(aligned.seq).upper()
            words = [bases[at : at + 16] for at in range(0, len(bases) - 16, 16)]
            forward = sum(word in record.seq.upper() for word in words)
            reverse = sum(reverse_complement(word) in record.seq.upper() for word in words)
            assert (forward - reverse) * strand >= 0


@each("snapgene", where=lambda file: file.truth)
def test_other_packages_work_on_our_records(file, tmp_path):
    parsers = pytest.importorskip("pydna.parsers")
    viewer = pytest.importorskip("dna_features_viewer")
    diagrams = pytest.importorskip("Bio.Graphics.GenomeDiagram", exc_type=ImportError)
    record = SeqIO.read(file.path, "snapgene")
    [by_pydna] = parsers.parse_snapgene(str(file.path))
    assert (str(by_pydna.seq), len(by_pydna.features)) == (record.seq, len(record.features))
    with allowing(BiopythonWarning):
        assert "LOCUS" in by_pydna.format("genbank")
    graphic = viewer.BiopythonTranslator().translate_record(record)
    assert len(graphic.features) == len(record.features)
    diagram = diagrams.Diagram()
    drawn = diagram.new_track(1).new_set()
    for feature in record.features:
        drawn.add_feature(feature, label=True)
    diagram.draw(format="circular", start=0, end=len(record))
    diagram.write(str(tmp_path / "map.svg"), "SVG")
    assert b"<svg" in (tmp_path / "map.svg").read_bytes()
