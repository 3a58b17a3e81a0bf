import copy
import io
import pickle

import pytest
from Bio import BiopythonParserWarning, SeqIO

from biopython_binseqs import FormatError, SnapGeneIterator
from biopython_binseqs.snapgene import Document

from .builders import snapgene as sg
from .builders import ztr
from .helpers import DATA, PLASMID, read, run_peer


def document(*packets, bases="AACCGGTTAC"):
    return read(sg.file(*packets, bases=bases)).annotations["snapgene"]


def ancestor(length, *packets, parent=()):
    tree = sg.tree(sg.node(1, 10, *parent, sg.node(0, length)))
    return document(tree, sg.stored(0, *packets)).history.inputs[0].record


def test_document_is_an_immutable_value():
    first = SeqIO.read(PLASMID, "snapgene").annotations["snapgene"]
    assert isinstance(first, Document) and "\n" not in repr(first)
    assert first.history.inputs[0].record is not None
    assert pickle.loads(pickle.dumps(first)) == copy.deepcopy(first) == first != document()
    assert pickle.loads(pickle.dumps(first.history)).name == first.history.name
    with pytest.raises(AttributeError):
        first.history = None


def test_file_with_no_extras():
    plain = document()
    assert (plain.history, plain.aligned, plain.primers, plain.attachments) == (None, [], [], [])


def test_tree_of_the_sample():
    record = SeqIO.read(PLASMID, "snapgene")
    root, clone, vector, product, _ = nodes = list(record.annotations["snapgene"].history.walk())
    assert [n.operation for n in nodes[:4]] == [
        "replace",
        "insertFragment",
        "invalid",
        "amplifyFragment",
    ]
    assert (clone.inputs, clone.enzymes) == ([vector, product], ["EcoRI", "BamHI"])
    assert (product.oligos[0].name, product.parameters) == ("reporter-F", {"polymerase": "Taq"})
    assert root.record.seq == record.seq and product.record.seq in record.seq
    assert [i for i in range(len(record)) if clone.record[i] != record[i]] == [400]
    assert (vector.record.name, vector.record.features[0].type) == ("pEmpty", "promoter")


@pytest.mark.parametrize("wrap", [sg.compressed, lambda packet: packet])
@pytest.mark.parametrize("bases", ["GATCG", "nnNNrYacgTKMb", "", "B"])
def test_stored_ancestor(bases, wrap):
    record = ancestor(len(bases), sg.packed(bases, 3), wrap(sg.notes(Description="d")))
    assert (record.seq, record.description, record.annotations["topology"]) == (
        bases,
        "d",
        "circular",
    )


@pytest.mark.parametrize(
    ("packets", "bases"),
    [
        ([sg.script(sg.action("REMOVE", range="2-4"), sg.insert(1, "tt"))], "AttAGTTAC"),
        ([sg.script(sg.action("SHIFT", by=3))], "TACAACCGGT"),
        ([sg.script(sg.action("SHIFT", by=3), part="Redo")], "CGGTTACAAC"),
        ([sg.script(sg.action("FLIP"), part="Redo")], "GTAACCGGTT"),
        (
            [
                sg.script(
                    sg.action("INSERT", sg.xml("Residues", type="EXTERNAL", ID=7), position=10)
                ),
                sg.numbered(31, 7, sg.packed("ggN")),
            ],
            "AACCGGTTACggN",
        ),
    ],
)
def test_edit_scripts(packets, bases):
    assert ancestor(len(bases), *packets).seq == bases


def test_script_sets_the_flags():
    record = ancestor(10, sg.script(sg.action("PROPERTIES", properties=0)))
    assert record.annotations["topology"] == "linear"


def test_base_added_to_both_ends():
    added = sg.xml("InputSummary", sg.xml("DownstreamModification", addedThreePrimeBase="C"))
    assert (
        ancestor(8, sg.script(sg.action("REMOVE", range="0-0")), parent=[added]).seq == "ACCGGTTA"
    )


@pytest.mark.parametrize(
    "packet",
    [
        sg.packed("ACGT"),
        sg.script(sg.action("REMOVE", range="0-0")),
        sg.script(sg.action("REMOVE", range="9-10")),
        sg.script(sg.action("MUTATE")),
        sg.packet(29, sg.xz("<Manipulation/>")[:-9]),
    ],
)
def test_ancestor_that_cannot_be_right_is_none(packet):
    with pytest.warns(BiopythonParserWarning, match="'n0.dna' has no record"):
        assert ancestor(8, packet) is None


def test_ancestor_that_is_not_stored():
    assert document(sg.tree(sg.node(1, 10, sg.node(0, 5)))).history.inputs[0].record is None


def test_thousands_of_edits():
    count = 3000
    opening = "".join(f'<Node ID="{n}" seqLen="{10 + n}">' for n in range(count))
    undo = sg.script(sg.insert(0, "g"))
    edits = (sg.stored(n, undo) for n in range(1, count))
    history = document(sg.tree(opening + "</Node>" * count, True), *edits).history
    nodes = list(history.walk())
    assert nodes[-1].record.seq == "g" * (count - 1) + "AACCGGTTAC"
    assert [len(node.record) for node in nodes] == list(range(10, 10 + count))
    assert len(list(copy.deepcopy(history).walk())) == count


def test_plain_parse_does_not_touch_a_damaged_history():
    damaged = document(sg.packet(7, sg.xz("<HistoryTree>")))
    with pytest.warns(BiopythonParserWarning, match="skipped the history"):
        assert damaged.history is None


def test_aligned_sequences():
    plain = ztr.file(ztr.chunk(b"BASE", b"\0acGT"))
    reads = sg.aligned(("my read", ztr.trace(**ztr.SMALL)), ("plain", plain), ("unmapped", plain))
    traced, other, unmapped = document(reads, sg.alignment(16, 0, 4)).aligned
    assert (traced.id, traced.description, traced.annotations["strand"]) == (
        "my_read",
        "my read",
        -1,
    )
    assert traced.annotations["trace"]["peaks"] == ztr.SMALL["peaks"]
    assert (other.seq, other.annotations) == ("acGT", {"molecule_type": "DNA", "strand": 1})
    assert "strand" not in unmapped.annotations


def test_damaged_trace_costs_only_itself():
    reads = sg.aligned(("bad", b"junk"), ("good", ztr.trace(**ztr.SMALL)))
    with pytest.warns(BiopythonParserWarning, match="'bad'"):
        assert [record.id for record in document(reads).aligned] == ["good"]


def test_attachments():
    assert document(sg.attachments(gel=b"\0\1", notes=b"")).attachments == [
        ("gel", b"\0\1"),
        ("notes", b""),
    ]


def test_ztr_with_every_encoding():
    record = read(ztr.trace(**ztr.SMALL), "ztr")
    assert (record.id, record.seq) == ("read_1", "AC-T")
    assert record.letter_annotations["phred_quality"] == ztr.SMALL["qualities"]
    assert record.annotations["trace"] == {
        "peaks": ztr.SMALL["peaks"],
        "channels": dict(zip("ACGT", ztr.SMALL["channels"], strict=True)),
        "text": ztr.SMALL["text"],
    }


def test_staden_reads_the_sample_trace_as_we_do():
    record = SeqIO.read(DATA / "colony.ztr", "ztr")
    fastq = run_peer("extract_fastq", DATA / "colony.ztr").decode()
    assert fastq.splitlines()[1::2] == record.format("fastq").splitlines()[1::2]


def test_ztr_that_staden_writes():
    data = (DATA / "colony.ztr").read_bytes()
    for level in ("ztr1", "ztr2"):
        again = read(run_peer("convert_trace", "-out_format", level, input=data), "ztr")
        assert (
            again.annotations["trace"]["channels"]
            == read(data, "ztr").annotations["trace"]["channels"]
        )


def test_ztr_whose_qualities_do_not_fit():
    data = ztr.file(ztr.chunk(b"BASE", b"\0\0ACGT"), ztr.chunk(b"CNF4", bytes(5)))
    with pytest.warns(BiopythonParserWarning, match="1 qualities for 4 bases"):
        record = read(data, "ztr")
    assert (record.seq, dict(record.letter_annotations)) == ("ACGT", {})


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\x63AC", "known ZTR encoding"),
        (b"\1\x09\0\0\0\x96\0A", "expected 9 decoded bytes"),
        (ztr.deflated(b"\0ACGT")[:-3], "more zlib data"),
        (b"\x46\0\x80\1", "full value"),
    ],
)
def test_bad_ztr(data, message):
    with pytest.raises(FormatError, match=message):
        read(ztr.file(ztr.chunk(b"BASE", data)), "ztr")


def test_limits_given_to_the_iterator_hold_later():
    record = next(
        SnapGeneIterator(io.BytesIO(PLASMID.read_bytes()), max_trace_size=99, max_depth=2)
    )
    for part, limit in (("aligned", "max_trace_size=99"), ("history", "max_depth=2")):
        with pytest.raises(FormatError, match=limit):
            getattr(record.annotations["snapgene"], part)
