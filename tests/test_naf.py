import io
import itertools
import pickle
import struct

import pytest
import zstandard
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from biopython_binseqs import DataLossWarning, FormatError, NafIterator

from .builders.genomes import SECTIONS, genome, naf, number
from .helpers import entries, parse, pipe, run_peer, written

READS = [("r1", "lane 1", "ACgtN", "!+5I~"), ("r2", "", "", ""), ("r3", "é", "tt-R", "5555")]
ENTRIES = [
    ("r1", "r1 lane 1", "ACgtN", [0, 10, 20, 40, 93]),
    ("r2", "r2", "", []),
    ("r3", "r3 é", "tt-R", [20] * 4),
]
LARGE = {"one": genome(3_300_001, 1), "tiny": "acg", "two": genome(1_200_000, 2)}


def records(*sequences, **annotations):
    return [
        SeqRecord(Seq(letters), f"s{n}", description="", annotations=dict(annotations))
        for n, letters in enumerate(sequences)
    ]


def large_records():
    return [SeqRecord(Seq(letters), name, description="") for name, letters in LARGE.items()]


@pytest.mark.parametrize("version", [1, 2])
def test_reads(version):
    iterator = NafIterator(io.BytesIO(naf(READS, version=version, title=b"my reads")))
    assert (iterator.title, iterator.sequence_type) == ("my reads", "DNA")
    assert entries(iterator) == ENTRIES


def test_records_are_like_those_that_the_constructor_makes():
    first, _, third = parse(naf(READS), "naf")
    assert first[1:3].letter_annotations == {"phred_quality": [10, 20]}
    assert pickle.loads(pickle.dumps(first)).format("fastq") == "@r1 lane 1\nACgtN\n+\n!+5I~\n"
    assert first.annotations is not third.annotations and first.features is not third.features
    with pytest.raises(TypeError):
        first.letter_annotations["other"] = [1]


@pytest.mark.parametrize(
    ("kind", "letters", "molecule"),
    [(1, "ACguN", "RNA"), (2, "MKv*", "protein"), (3, "a,B!", "text")],
)
def test_sequence_types(kind, letters, molecule):
    [record] = parse(naf([("a", "b", letters)], kind, separator="|"), "naf")
    assert (record.description, record.seq, record.annotations) == (
        "a|b",
        letters,
        {"molecule_type": molecule},
    )


@pytest.mark.parametrize("present", list(itertools.product([False, True], repeat=6)))
def test_every_combination_of_sections(present):
    has = dict(zip(SECTIONS, present, strict=True))
    [record] = parse(naf(READS[:1], **{name: None for name in has if not has[name]}), "naf")
    assert record.description == " ".join(["r1"] * has["ids"] + ["lane 1"] * has["names"])
    assert len(record) == 5 * (has["lengths"] or has["sequence"] or has["quality"])
    assert ("phred_quality" in record.letter_annotations) == has["quality"]
    if has["sequence"]:
        assert record.seq == ("ACgtN" if has["mask"] else "ACGTN")


def test_length_of_several_units():
    data = naf(
        [("a", "", "")], lengths=b"\xff" * 4 + struct.pack("<I", 7), sequence=None, mask=None
    )
    assert len(parse(data, "naf")[0]) == 2**32 + 6


@pytest.mark.parametrize("run", [254, 255, 256, 510])
def test_mask_runs_of_several_units(run):
    letters = "a" * run + "C" * run + "g"
    assert parse(naf([("a", "", letters)]), "naf")[0].seq == letters


def test_long_window():
    parameters = zstandard.ZstdCompressionParameters(window_log=31)
    compressor = zstandard.ZstdCompressor(compression_params=parameters).compressobj()
    frame = (compressor.compress(b"MKV") + compressor.flush())[4:]
    data = bytearray(
        naf([("a", "", "MKV")], kind=2, sequence=None) + number(3) + number(len(frame)) + frame
    )
    data[5] |= 2
    assert parse(data, "naf")[0].seq == "MKV"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (naf(READS, count=2), "2 records|2 entries"),
        (naf(READS, count=4), "4 records|4 entries"),
        (naf(READS, ids=b"a\0b\0"), "3 entries"),
        (naf(READS, lengths=struct.pack("<3I", 5, 0, 3)), "add up to 9"),
        (naf(READS, lengths=None), "expected lengths"),
        (naf(READS, mask=b"\2\2"), "runs for 9 bases"),
        (naf(READS, mask=b"\2\2\x09"), "runs for 9 bases"),
        (naf(READS, quality=b"II"), "expected 9 qualities"),
        (naf(READS, quality=b"IIII\nIIII"), "visible ASCII"),
        (naf(READS, sequence=(9, bytes(4))), "expected 5 bytes"),
        (naf(READS, sequence=(9, bytes(6))), "expected 5 bytes"),
        (b"\1\xf9\xec\3", "version 1 or 2"),
    ],
)
def test_counts_that_disagree(data, message):
    with pytest.raises(FormatError, match=message):
        parse(data, "naf")


def test_any_changed_bit_of_our_sequence_is_noticed():
    data = written(records(genome(200)), "naf")
    for at in range(len(data) - 40, len(data)):
        with pytest.raises(FormatError):
            parse(data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :], "naf")


@pytest.mark.parametrize(
    ("given", "kind"),
    [
        (records("ACGT", "nn-"), "DNA"),
        (records("ACGU"), "RNA"),
        (records("ACG", molecule_type="mRNA"), "RNA"),
        (records("ACGT", molecule_type="protein"), "protein"),
        (records("ACgt" * 400_000, "MKEL*"), "protein"),
        (records("ACgT", "acgU"), "text"),
        (records("AC.GT"), "text"),
        ([], "DNA"),
    ],
)
def test_type_is_the_narrowest_that_holds_every_letter(given, kind, tmp_path):
    data = written(given, "naf")
    assert NafIterator(io.BytesIO(data)).sequence_type == kind
    assert [r.seq for r in parse(data, "naf")] == [r.seq for r in given]
    by_unnaf = SeqIO.parse(io.StringIO(run_peer("unnaf", "--fasta", input=data).decode()), "fasta")
    assert [r.seq for r in by_unnaf] == [r.seq for r in given]


def test_forced_type_is_an_error():
    with pytest.raises(ValueError, match=r"'s1' has 'U' at position 2.*sequence_type"):
        written(records("ACGT", "AU"), "naf", sequence_type="DNA")


def test_options():
    data = written(
        records("acgtACGT"), "naf", level=19, long_window=20, title="t", line_length=3, mask=False
    )
    assert NafIterator(io.BytesIO(data)).title == "t"
    assert run_peer("unnaf", input=data) == b">s0\nACG\nTAC\nGT\n"


@pytest.mark.parametrize(
    "options", [{"level": 23}, {"long_window": 9}, {"sequence_type": "x"}, {"title": "\n"}]
)
def test_bad_options(options):
    with pytest.raises(ValueError, match="Expected"):
        written([], "naf", **options)


def test_qualities():
    solexa, high, without = records("AC", "AC", "AC")
    solexa.letter_annotations["solexa_quality"] = [-5, 40]
    high.letter_annotations["phred_quality"] = [94, 2]
    assert entries(parse(written([solexa], "naf"), "naf"))[0][3] == [1, 40]
    with pytest.warns(DataLossWarning, match="at most 93"):
        written([high], "naf")
    with pytest.raises(ValueError, match="'s2' has no qualities"):
        written([solexa, without], "naf")


@pytest.mark.parametrize(
    "options", [{}, {"level": 6}, {"level": 6, "random_access": True}, {"long_window": 24}]
)
def test_large_file_by_every_route(options, tmp_path):
    path = tmp_path / "large.naf"
    path.write_bytes(data := written(large_records(), "naf", **options))
    assert data.endswith(b"NAFjobs\0") == (not options or "random_access" in options)
    with pipe(data) as stream:
        assert {record.id: record.seq for record in SeqIO.parse(stream, "naf")} == LARGE
    index = SeqIO.index(path, "naf")
    for name, letters in LARGE.items():
        for part in (
            slice(None),
            slice(1_048_571, 1_048_590),
            slice(-3, None),
            slice(None, 99, -7),
        ):
            assert index[name].seq[part] == letters[part]
    assert run_peer("unnaf", "--seq", path).decode() == "".join(LARGE.values())
    decoded = pytest.importorskip("nafcodec").Decoder(str(path))
    assert [r.sequence.upper() for r in decoded] == [letters.upper() for letters in LARGE.values()]


def test_small_file_has_no_trailer():
    assert b"NAFjobs" not in written(records("ACGT"), "naf")


@pytest.mark.parametrize(
    "damage", [lambda d: d[:-9], lambda d: d[:-30] + b"\xff" + d[-29:], lambda d: d + b"x"]
)
def test_damaged_trailer_costs_only_speed(damage, tmp_path):
    (path := tmp_path / "large.naf").write_bytes(damage(written(large_records(), "naf")))
    assert SeqIO.index(path, "naf")["two"].seq[999:2000] == LARGE["two"][999:2000]


def test_slice_decodes_only_its_own_job(tmp_path):
    data = bytearray(written(large_records(), "naf"))
    data[len(data) // 10] ^= 1
    (path := tmp_path / "large.naf").write_bytes(data)
    index = SeqIO.index(path, "naf")
    assert index["two"].seq[-500:] == LARGE["two"][-500:]
    with pytest.raises(FormatError):
        bytes(index["one"].seq)


def test_indexed_record_travels_without_its_bases(tmp_path):
    SeqIO.write(large_records(), path := tmp_path / "large.naf", "naf")
    packed = pickle.dumps(SeqIO.index(path, "naf")["one"].upper())
    assert len(packed) < 2000
    assert pickle.loads(packed).seq[5000:6000] == LARGE["one"][5000:6000].upper()


def test_index_of_reads(tmp_path):
    (path := tmp_path / "reads.naf").write_bytes(naf(READS))
    assert entries(SeqIO.index(path, "naf").values()) == ENTRIES


def test_damage_shows_before_any_wrong_base_is_returned():
    given = records(*(genome(40_000, seed) for seed in range(80)))
    data = bytearray(written(given, "naf"))
    data[len(data) // 2] ^= 1
    returned = []
    with pytest.raises(FormatError, match="checksum in the trailer"):
        returned.extend(record.seq for record in NafIterator(io.BytesIO(data)))
    assert returned and returned == [record.seq for record in given[: len(returned)]]
