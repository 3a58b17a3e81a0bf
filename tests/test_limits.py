"""Small files that ask for much, and large ones that are honest."""

import io
import lzma
import struct
import subprocess
import sys
import zlib

import pytest
import zstandard
from Bio import SeqIO

from biopython_binseqs import FormatError, NafIterator

from .builders import genomes, plasmids, ztr
from .builders import snapgene as sg
from .helpers import parse, read, written

UNDER_CAPS = """
import resource, sys
from Bio import SeqIO
from biopython_binseqs import FormatError

with open("/proc/self/statm") as status:
    used = int(status.read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (700 << 20),) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
try:
    for record in SeqIO.parse(*sys.argv[1:]):
        bytes(record.seq)
        if document := record.annotations.get("snapgene"):
            document.aligned, document.attachments
            document.history and [node.record for node in document.history.walk()]
except FormatError as error:
    print(error)
"""


def zeros(compressor, megabytes):
    return (
        b"".join(compressor.compress(bytes(1 << 20)) for _ in range(megabytes)) + compressor.flush()
    )


def with_ancestor(*packets):
    return sg.file(sg.tree(sg.node(1, 61, sg.node(0, 5))), sg.stored(0, *packets))


def chain():
    data = b"\0A"
    for _ in range(99):
        data = ztr.deflated(data)
    return ztr.file(ztr.chunk(b"BASE", data))


def naf_of_one_section(flag, size, count=1):
    compressor = zstandard.ZstdCompressor().compressobj()
    frame = b"".join(compressor.compress(b"A" * (1 << 20)) for _ in range(size >> 20))
    frame = (frame + compressor.flush())[4:]
    numbers = b"".join(map(genomes.number, (60, count, size, len(frame))))
    return b"\1\xf9\xec\2\3" + bytes([flag]) + b" " + numbers + frame


HUGE = 2**32 - 1
BOMBS = {
    "xz": (
        "snapgene",
        lambda: sg.file(sg.packet(7, zeros(lzma.LZMACompressor(preset=0), 300))),
        "max_expanded_size",
    ),
    "zlib": (
        "snapgene",
        lambda: sg.file(sg.numbered(23, 0, bytes(4), zeros(zlib.compressobj(1), 300))),
        "max_expanded_size",
    ),
    "N run": (
        "snapgene",
        lambda: with_ancestor(sg.packet(1, struct.pack(">IBIIBI", HUGE, 0, 1, 0, 3, HUGE))),
        "max_expanded_size",
    ),
    "depth": ("snapgene", lambda: sg.file(sg.tree("<Node>" * 10**6, True)), "max_depth"),
    "width": ("snapgene", lambda: sg.file(sg.tree("<Node/>" * 10**6, True)), "max_expanded_size"),
    "packet size": ("snapgene", lambda: sg.cookie() + struct.pack(">BI", 0, HUGE), "end of packet"),
    "trace": (
        "ztr",
        lambda: ztr.file(ztr.chunk(b"BASE", b"\2" + bytes(4) + zeros(zlib.compressobj(1), 99))),
        "max_trace_size",
    ),
    "run lengths": (
        "ztr",
        lambda: ztr.file(ztr.chunk(b"BASE", b"\1\xff\xff\xff\xff\0")),
        "max_trace_size",
    ),
    "chain": ("ztr", chain, "limit of 16 encodings"),
    "xdna length": (
        "xdna",
        lambda: plasmids.xdna()[:28] + b"\xff" * 4 + plasmids.xdna()[32:],
        f"{HUGE} bytes",
    ),
    "gck length": ("gck", lambda: plasmids.gck()[:24] + b"\xff" * 9, f"{HUGE} bytes"),
    "naf count": (
        "naf",
        lambda: b"\1\xf9\xec\1\0 \0" + genomes.number(10**9),
        "1000000000 records",
    ),
    "naf size": (
        "naf",
        lambda: genomes.naf([("a", "", "A")], sequence=(10**10, b"A")),
        "compressed",
    ),
    "naf header": ("naf", lambda: naf_of_one_section(32, 1 << 30), "max_header_size"),
    "naf record": ("naf", lambda: naf_of_one_section(2, 1 << 30), "limit of memory"),
    "2bit count": (
        "twobit",
        lambda: genomes.ucsc({})[:8] + struct.pack("<II", HUGE, 0),
        f"{HUGE} sequences",
    ),
    "comeau length": ("2bit", lambda: b">a:1-4000000000\nP\0\0", "4000000000 packed bases"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory in Linux's way")
@pytest.mark.parametrize("name", BOMBS)
def test_refused_within_caps_on_memory_and_time(name, tmp_path):
    format, build, message = BOMBS[name]
    (path := tmp_path / "file").write_bytes(build())
    result = subprocess.run(
        [sys.executable, "-c", UNDER_CAPS, path, format], capture_output=True, text=True
    )
    assert message in result.stdout, result.stderr


def test_naf_limits_are_adjustable():
    data = genomes.naf([("a" * 50, "", "ACGT" * 9)])
    for option in ("max_header_size", "max_record_length", "max_window_size"):
        with pytest.raises(FormatError, match=f"{option}=20"):
            list(NafIterator(io.BytesIO(data), **{option: 20}))


@pytest.mark.parametrize("kind", [5, 6, 7, 8, 10])
def test_doctype_is_refused(kind, tmp_path):
    (secret := tmp_path / "secret").write_text("secret")
    text = f'<!DOCTYPE N [<!ENTITY x SYSTEM "{secret.as_uri()}">]><N><Comments>&x;</Comments></N>'
    with pytest.raises(FormatError, match="DOCTYPE"):
        assert read(sg.file(sg.packet(kind, text))).annotations["snapgene"].history


@pytest.mark.parametrize(
    "text",
    ["<" * 10**5, "<a " * 10**5, "&#" * 10**5, "<!--" * 10**5, "<p" * 10**5, "x" * 11 * 10**6],
    ids=lambda text: text[:4],
)
def test_long_and_awkward_text(text):
    values = sg.qualifier("note", text, f"<html><body>{text}</body></html>")
    assert (
        read(sg.file(sg.features(sg.feature("1-2", values)))).features[0].qualifiers["note"]
        == [text.strip()] * 2
    )


def test_large_chromosome():
    listed = (sg.feature(f"{n * 1000 + 1}-{n * 1000 + 900}", name=f"g{n}") for n in range(50_000))
    data = sg.file(sg.features(*listed), bases="ACGTTGCAAC" * 5_000_000)
    record = read(data)
    assert (len(record), len(record.features)) == (50_000_000, 50_000)
    assert written(record) == data


NAME = "a\n>b\r@c\nLOCUS d"


@pytest.mark.parametrize(
    ("format", "data"),
    [
        ("naf", genomes.naf([(NAME, NAME, "ACGT", "IIII")])),
        ("twobit", genomes.ucsc({NAME: "ACGT"})),
        (
            "xdna",
            plasmids.xdna(plasmids.xdna_feature(1, 2, name=NAME.encode()), comment=NAME.encode()),
        ),
        ("gck", plasmids.gck(name=NAME.encode())),
        (
            "snapgene",
            sg.file(
                sg.notes(CustomMapLabel=NAME, Comments=NAME, AccessionNumber=NAME, Organism=NAME)
            ),
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_name_cannot_start_a_record(format, data):
    assert len(parse(data, format)) == 1
    for target in ["fasta", {"naf": "fastq", "twobit": "fasta"}.get(format, "genbank")]:
        SeqIO.convert(io.BytesIO(data), format, text := io.StringIO(), target)
        assert len(list(SeqIO.parse(io.StringIO(text.getvalue(), newline=None), target))) == 1
