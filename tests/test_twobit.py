import concurrent.futures
import copy
import gc
import io
import os
import pickle
import struct

import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from biopython_binseqs import DataLossWarning, FormatError, TwoBitIterator
from biopython_binseqs.twobit import ucsc_writer

from .builders.genomes import comeau, genome, ucsc
from .helpers import parse, read, through_text, written

GENOME = {"chr1": genome(9001, 1), "empty": "", "chrM": "nnACgtNNa"}


def records(**sequences):
    return [SeqRecord(Seq(letters), name, description="") for name, letters in sequences.items()]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "one.2bit").write_bytes(ucsc({"chr1": GENOME["chr1"]}))
    return tmp_path / "one.2bit"


@pytest.mark.parametrize("format", ["twobit", "2bit"])
@pytest.mark.parametrize("version", [0, 1])
@pytest.mark.parametrize(("order", "byteorder"), [("<", "little"), (">", "big")])
def test_ucsc_files(format, version, order, byteorder):
    genome = SeqIO.parse(io.BytesIO(ucsc(GENOME, order, version)), format)
    assert (len(genome), list(genome.keys()), genome.byteorder) == (3, list(GENOME), byteorder)
    assert genome["chrM"].seq == GENOME["chrM"]
    assert {record.id: record.seq for record in genome} == GENOME
    assert through_text(genome["chrM"]).annotations["molecule_type"] == "DNA"


def test_lazy_sequence_behaves_like_bytes(path):
    sequence, letters = SeqIO.read(path, "twobit").seq, GENOME["chr1"]
    for start in (None, 0, 1, 6, 4099, -5, 99999):
        for stop in (None, 0, 7, 2000, 8999, -1):
            for step in (None, 3, -1, -7):
                assert sequence[start:stop:step] == letters[start:stop:step]
    assert (sequence[-1], sequence.upper()[:900]) == (letters[-1], letters.upper()[:900])
    with pytest.raises(IndexError):
        sequence[len(letters)]


def test_long_sequence():
    letters = genome(2_500_003, 3)
    data = written(records(long=letters), "twobit")
    assert data == ucsc({"long": letters})
    sequence = read(data, "twobit").seq
    assert sequence[1:] == letters[1:]
    starts = range(4093, len(letters), 4097)
    assert [sequence[at : at + 900] for at in starts] == [letters[at : at + 900] for at in starts]


def test_slice_reads_only_its_bytes():
    class Counting(io.BytesIO):
        count = 0

        def read(self, size=-1):
            self.count += len(data := super().read(size))
            return data

    stream = Counting(ucsc({"a": "ACGT" * 100_000}))
    assert SeqIO.read(stream, "twobit").seq[200_000:200_004] == "ACGT"
    assert stream.count < 1000


def test_lazy_record_pickles_and_copies(path):
    record = SeqIO.read(path, "twobit")
    assert len(pickle.dumps(record)) < 1000
    from_stream = read(path.read_bytes(), "twobit")
    for twin in (copy.deepcopy(record), *pickle.loads(pickle.dumps([record, from_stream]))):
        assert twin.seq == GENOME["chr1"]


@pytest.mark.parametrize("from_path", [True, False])
def test_threads(path, from_path):
    sequence = SeqIO.read(path if from_path else io.BytesIO(path.read_bytes()), "twobit").seq
    with concurrent.futures.ThreadPoolExecutor(8) as pool:
        found = list(pool.map(lambda at: sequence[at : at + 99], range(3000)))
    assert found == [GENOME["chr1"][at : at + 99] for at in range(3000)]


def replace(path):
    path.with_name("new").write_bytes(ucsc({"chr1": GENOME["chr1"][::-1]}))
    os.replace(path.with_name("new"), path)


@pytest.mark.parametrize("reads_before", [0, 2000])
@pytest.mark.parametrize("change", [replace, os.unlink, lambda path: os.truncate(path, 500)])
def test_file_that_changes_under_a_lazy_record(path, change, reads_before):
    sequence = SeqIO.read(path, "twobit").seq
    assert all(sequence[:5] for _ in range(reads_before))
    change(path)
    with pytest.raises(FormatError, match="after it was opened"):
        sequence[:5]


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="cannot count descriptors")
def test_busy_sequence_gives_its_descriptor_back(path):
    gc.collect()
    before = len(os.listdir("/dev/fd"))
    sequence = SeqIO.read(path, "twobit").seq
    assert all(sequence[:5] for _ in range(2000))
    assert pickle.loads(pickle.dumps(sequence))[:5] == GENOME["chr1"][:5]
    del sequence
    assert len(os.listdir("/dev/fd")) == before


def test_ucsc_bytes():
    assert written(records(**GENOME), "twobit") == ucsc(GENOME)


def test_version_1_when_offsets_do_not_fit(monkeypatch):
    monkeypatch.setattr(ucsc_writer, "_LARGEST_VERSION_0_OFFSET", 1000)
    assert written(records(**GENOME), "twobit") == ucsc(GENOME, version=1)


def test_py2bit_reads_what_we_write(tmp_path):
    SeqIO.write(records(chr1=GENOME["chr1"]), path := tmp_path / "new.2bit", "twobit")
    file = pytest.importorskip("py2bit").open(str(path), True)
    assert file.sequence("chr1") == GENOME["chr1"].replace("n", "N")


@pytest.mark.parametrize("format", ["twobit", "2bit"])
def test_comeau_files(format):
    data = comeau("seq one", "GATCgatcNNa")
    record = read(data, format)
    assert (record.id, record.description, record.seq) == ("seq", "seq one", "GATCgatcNNa")
    assert written(record, "2bit") == data


def test_the_example_in_comeaus_spec():
    body = bytes.fromhex("1B1B40 5500A0")
    assert written(records(chrY="gatcGATCnN"), "2bit") == b">chrY:1-10\nP" + body
    assert read(b">a:b:0-10\nP" + body + b"\r\n", "2bit").seq == "gatcGATCnN"


def test_comeau_holds_one_record():
    with pytest.raises(ValueError, match='"twobit"'):
        written(records(a="A", b="C"), "2bit")


@pytest.mark.parametrize("format", ["twobit", "2bit"])
def test_other_letters(format):
    with pytest.raises(ValueError, match=r"'a' has 'r' at position 3.*ambiguous=.N"):
        written(records(a="ACrY"), format)
    with pytest.warns(DataLossWarning, match="'a'"):
        assert read(written(records(a="ACrY"), format, ambiguous="N"), format).seq == "ACnN"


@pytest.mark.parametrize(
    ("given", "message"),
    [(records(a="A") * 2, "Duplicate name"), (records(**{"x" * 256: "A"}), "at most 255")],
)
def test_names_that_ucsc_cannot_hold(given, message):
    with pytest.raises(ValueError, match=message):
        written(given, "twobit")


def patched(offset, value):
    data = bytearray(ucsc({"a": "ACgtNN"}))
    struct.pack_into("<I", data, offset, value)
    return bytes(data)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (patched(4, 2), "file version 2"),
        (patched(8, 10**9), "1000000000 sequences"),
        (patched(18, 999), "expected offsets"),
        (patched(22, 2**32 - 1), "found room only"),
        (patched(34, 3), "blocks in order and within 6"),
        (comeau("a", "ACGT")[:-1] + b"\xff", "undefined 3"),
        (comeau("a", "ACGTA")[:-1], "5 packed bases"),
    ],
)
def test_bad_files(data, message):
    with pytest.raises(FormatError, match=message):
        [bytes(record.seq) for record in parse(data, "twobit")]


def test_unknown_name():
    with pytest.raises(KeyError):
        TwoBitIterator(io.BytesIO(ucsc(GENOME)))["chr9"]
