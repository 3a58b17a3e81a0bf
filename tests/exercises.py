"""What mutation tests and the fuzzer do with any bytes, and the samples that they start from.

An exercise may raise FormatError. Anything else that it raises is a fault.
"""

import contextlib
import functools
import io
import os
import tempfile
import warnings

from Bio import SeqIO

from biopython_binseqs import FormatError, SnapGeneIterator, ZtrIterator, detect_format

from .builders import genomes, plasmids, ztr
from .builders import snapgene as sg
from .helpers import DATA, PLASMID, entries, parse, read, written

_SMALL_LIMITS = {"max_expanded_size": 1 << 20, "max_trace_size": 1 << 18}


def _write_all_ways(record):
    for format in ("snapgene", "snapgene-genbank", "xdna", "gck"):
        back = read(written(record, format), format)
        assert back.seq.upper() == record.seq.upper()
    text = record.format("genbank")
    assert sum(line.startswith("LOCUS") for line in text.splitlines()) == 1


def snapgene(data):
    record = next(SnapGeneIterator(io.BytesIO(data), **_SMALL_LIMITS))
    document = record.annotations["snapgene"]
    assert written(record) == data
    for node in document.history.walk() if document.history else ():
        ancestor = node.record
        assert ancestor is None or len(ancestor) == node.length
    for listed in (document.aligned, document.primers, document.attachments):
        assert isinstance(listed, list)
    _write_all_ways(record)
    edited = "AC" + record
    edited.annotations = record.annotations
    assert read(written(edited)).seq == edited.seq


def trace(data):
    record = next(ZtrIterator(io.BytesIO(data), max_trace_size=1 << 18))
    assert len(record.annotations.get("trace", {}).get("peaks", ())) in (0, len(record))


def plasmid(format, data):
    for record in parse(data, format):
        if record.seq.defined:
            _write_all_ways(record)


def genome(format, data):
    """Whatever is not refused must be the same by every route."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "file")
        with open(path, "wb") as stream:
            stream.write(data)
        sliced = None
        with contextlib.suppress(FormatError):
            proxy = SeqIO._index._FormatToRandomAccess[format](path, format)
            records = (proxy.get(offset) for _, offset, _ in proxy)
            sliced = [r.seq.defined and bytes(r.seq[len(r) // 2 :][:50]) for r in records]
        records = [r for r in SeqIO.parse(path, format) if len(r) < 1 << 24]
        whole = [r.seq.defined and bytes(r.seq)[len(r) // 2 :][:50] for r in records]
        assert sliced is None or len(sliced) != len(whole) or sliced == whole


def shortcut(format, target, data):
    """The shortcut must give what records give, and refuse what they refuse."""

    def outcome(convert, refusals=ValueError):
        text = io.TextIOWrapper(io.BytesIO(data), "utf-8")
        try:
            convert(text, out := io.BytesIO())
        except refusals:
            return None
        return entries(parse(out.getvalue(), target))

    # Biopython's FASTQ parser refuses a read with no name by an IndexError.
    by_records = outcome(
        lambda text, out: SeqIO.write(SeqIO.parse(text, format), out, target),
        (ValueError, IndexError),
    )
    assert outcome(lambda text, out: SeqIO.convert(text, format, out, target)) == by_records


def fasta(data):
    for target in ("naf", "twobit"):
        shortcut("fasta", target, data)


EXERCISES = {
    "snapgene": snapgene,
    "ztr": trace,
    "xdna": functools.partial(plasmid, "xdna"),
    "gck": functools.partial(plasmid, "gck"),
    "snapgene-genbank": functools.partial(plasmid, "snapgene-genbank"),
    "naf": functools.partial(genome, "naf"),
    "twobit": functools.partial(genome, "twobit"),
    "2bit": functools.partial(genome, "2bit"),
    "fasta": fasta,
    "fastq": functools.partial(shortcut, "fastq", "naf"),
}


def run(name, data):
    """Return whether the bytes were accepted."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        detect_format(io.BytesIO(data))
        try:
            EXERCISES[name](data)
        except FormatError:
            return False
    return True


def _small_snapgene(xz):
    """Without compression, a changed byte reaches the code behind it."""
    undo = sg.xml(
        "Undo", sg.action("REMOVE", range="2-4"), sg.action("SHIFT", by=3), sg.insert(1, "g")
    )
    tree = sg.node(2, 61, sg.node(1, 59, sg.xml("Oligo", name="o"), sg.node(0, 9)))
    described = sg.feature(
        "50-3",
        sg.segment("4-6", type="gap"),
        sg.segment("7-12", name="s"),
        sg.qualifier("note", "<html><body>a<br>&amp;</body></html>", {"predef": "GI", "text": "1"}),
        sg.qualifier("translation", "MK,*"),
        type="CDS",
        directionality=2,
        readingFrame=-2,
        cleavageArrows=8,
    )
    trace = ztr.trace(**ztr.SMALL) if xz else ztr.trace(**ztr.SMALL, outermost=bytes)
    pack = sg.xz if xz else lambda data: data
    return sg.file(
        sg.packet(7, pack(sg.xml("HistoryTree", tree))),
        sg.stored(0, sg.packed("GAnnRYtcA"), sg.packet(30, pack(sg.features(sg.feature("1-2"))))),
        sg.stored(1, sg.packet(29, pack(sg.xml("Manipulation", undo)))),
        sg.aligned(("read", trace)),
        sg.alignment(16),
        sg.attachments(a=b"x"),
        sg.features(described),
        sg.primers(sg.primer(sg.site("0-19", annealed=sg.BASES[:20]), sequence=sg.BASES[:20])),
        sg.properties(UpstreamStickiness=2, CountBasesFrom=-5),
        sg.notes(sg.xml("References", sg.xml("Reference", title="t")), LastModified="2020.1.2"),
    )


def _naf_with_trailer():
    text = ">long one\n" + ("ACGTTGCA" * 999 + "acgtn") * 140
    SeqIO.convert(io.StringIO(text), "fasta", out := io.BytesIO(), "naf")
    return out.getvalue()


@functools.cache
def samples(name):
    """The first of each is the smallest."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        export = written(read(_small_snapgene(True)), "snapgene-genbank")
    reads = [("r1", "lane 1", "ACgtN", "!!II~"), ("r2", "", "", ""), ("r3", "", "tt", "55")]
    chromosomes = {"a": "ACgtNNnA", "b": "", "c": genomes.genome(90)}
    xdna_features = [
        plasmids.xdna_feature(18, 3, text=b'a="b"c="\x8e'),
        plasmids.xdna_feature(9, 2, 0),
    ]
    return {
        "snapgene": [_small_snapgene(False), _small_snapgene(True), PLASMID.read_bytes()],
        "ztr": [ztr.trace(**ztr.SMALL, outermost=bytes), ztr.trace(**ztr.SMALL)],
        "xdna": [plasmids.xdna(*xdna_features, ends=b"\x23\x012AT\x02-1G")],
        "gck": [plasmids.gck(plasmids.gck_feature(18, 3, comment=b"c\x8e"))],
        "snapgene-genbank": [export],
        "naf": [
            genomes.naf(reads, title=b"t"),
            genomes.naf([("p", "", "MKv*")], kind=2),
            _naf_with_trailer(),
        ],
        "twobit": [genomes.ucsc(chromosomes), genomes.ucsc(chromosomes, ">", 1)],
        "2bit": [genomes.comeau("one two", "ACgtNNnA" * 3)],
        "fasta": [b">a b\r\nACgt\n\nNN\n>c\n>d\te \nA C\n", b">p\nMKV*\n>r\nACGU"],
        "fastq": [
            b"@a b\nACgt\n+\nII@!\n@c\nA\nC\n+c\n@\n+\n",
            (DATA / "reads.fastq").read_bytes(),
        ],
    }[name]
