"""What every format does alike: registration, sources, targets and indexes."""

import errno
import gc
import gzip
import io
import os
import stat
import subprocess
import sys
import threading
import zipfile

import pytest
from Bio import SeqIO, StreamModeError, bgzf
from Bio.SeqIO.Interfaces import SequenceIterator, SequenceWriter

import biopython_binseqs
from biopython_binseqs import FormatError, detect_format
from biopython_binseqs.registry import FORMATS

from .builders.genomes import genome
from .exercises import samples
from .helpers import (
    DATA,
    Trickle,
    feature,
    parse,
    pipe,
    plain_biopython,
    plasmid,
    summary,
    written,
    zipped,
)

WRITABLE = [name for name in FORMATS if name != "ztr"]
BINARY = [name for name in FORMATS if name != "snapgene-genbank"]
RECORD = plasmid(feature("1..9", label="f"))
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


def tables():
    seqio = (SeqIO._FormatToIterator, SeqIO._FormatToWriter, SeqIO._converter)
    return [dict(table) for table in (*seqio, SeqIO._index._FormatToRandomAccess)]


def test_register_and_unregister_twice():
    ours = tables()
    biopython_binseqs.register()
    assert [table.keys() for table in tables()] == [table.keys() for table in ours]
    with plain_biopython():
        biopython_binseqs.unregister()
        theirs = tables()
    assert theirs[0]["snapgene"].__module__ == "Bio.SeqIO.SnapGeneIO"
    assert "naf" not in theirs[0] and "naf" in tables()[0]
    for with_us, without in zip(ours, theirs, strict=True):
        assert {key for key in without if with_us[key] is not without[key]} <= FORMATS.keys()


def test_import_says_when_a_table_has_moved():
    code = "from Bio import SeqIO; del SeqIO._converter; import biopython_binseqs"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "ImportError" in result.stderr and "Bio.SeqIO._converter" in result.stderr


def test_public_names():
    names = {name for name, value in vars(biopython_binseqs).items() if callable(value)}
    assert names == set(biopython_binseqs.__all__)
    for iterator, writer, _ in FORMATS.values():
        assert issubclass(iterator, SequenceIterator) and iterator.__name__ in names
        assert writer is None or (issubclass(writer, SequenceWriter) and writer.__name__ in names)


@pytest.mark.parametrize("format", FORMATS)
def test_every_kind_of_source(format, tmp_path):
    data = samples(format)[0]
    expected = list(map(summary, parse(data, format)))
    (path := tmp_path / "file").write_bytes(data)
    (later := tmp_path / "later").write_bytes(b"skip" + data)
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as packed:
        packed.writestr("member", data)
    with (
        open(later, "rb") as not_at_start,
        pipe(data) as piped,
        zipped(data) as unzipped,
        zipfile.ZipFile(archive).open("member") as member,
    ):
        not_at_start.seek(4)
        streams = [not_at_start, piped, unzipped, member, Trickle(data)]
        for source in (path, str(path), *streams):
            assert list(map(summary, SeqIO.parse(source, format))) == expected
        assert not any(stream.closed for stream in streams)


@pytest.mark.parametrize("format", FORMATS)
def test_detection_leaves_the_stream_where_it_was(format):
    data = samples(format)[0]
    for opened in (io.BytesIO(data), zipped(data), pipe(data)):
        with opened as stream:
            assert (detect_format(stream), stream.read()) == (format, data)


@pytest.mark.parametrize(
    "data",
    [
        b"",
        bytes(500),
        b">p:3-10\nPEPTIDEA\n",
        b">p:1-3\nPEP\n",
        b">a:1-9\nPLMKPLMKA\n",
        b"LOCUS       x\n",
    ],
)
def test_other_content_is_not_detected(data):
    assert detect_format(io.BytesIO(data)) is None


@pytest.mark.parametrize("actual", FORMATS)
@pytest.mark.parametrize("asked", FORMATS)
def test_wrong_format_says_what_it_looks_like(actual, asked):
    if actual != asked and {actual, asked} != {"twobit", "2bit"}:
        with pytest.raises(FormatError, match=f'looks like the format "{actual}"'):
            parse(samples(actual)[0], asked)


@pytest.mark.parametrize("format", BINARY)
def test_empty_file_and_text_mode(format, tmp_path):
    (path := tmp_path / "empty").touch()
    with pytest.raises(FormatError, match=r"empty', offset 0: Empty file\.") as caught:
        SeqIO.read(path, format)
    assert (caught.value.filename, caught.value.offset) == (str(path), 0)
    with pytest.raises(StreamModeError):
        SeqIO.read(io.StringIO("x"), format)
    if format in WRITABLE:
        with pytest.raises(StreamModeError):
            SeqIO.write(RECORD, io.StringIO(), format)


@pytest.fixture
def target(tmp_path):
    (tmp_path / "target").write_bytes(b"old")
    return tmp_path / "target"


def assert_untouched(target):
    assert (target.read_bytes(), os.listdir(target.parent)) == (b"old", ["target"])


@pytest.mark.parametrize("format", ["snapgene", "xdna", "gck", "2bit"])
@pytest.mark.parametrize("count", [0, 2])
def test_one_record_formats_refuse_other_counts(format, count, target):
    with pytest.raises(ValueError, match="one sequence"):
        SeqIO.write([RECORD] * count, target, format)
    assert_untouched(target)


@pytest.mark.parametrize("format", WRITABLE)
def test_failure_halfway_leaves_the_old_file(format, target):
    def failing():
        yield plasmid(bases=genome(1_200_000))
        raise KeyboardInterrupt

    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        SeqIO.write(failing(), target, format)
    assert_untouched(target)
    assert threading.active_count() == threads


@posix
@pytest.mark.parametrize("format", WRITABLE)
def test_full_disk_leaves_the_old_file(format, target):
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    record = plasmid(bases=genome(50_000))
    resource.setrlimit(resource.RLIMIT_FSIZE, (4000, before[1]))
    try:
        with pytest.raises(OSError) as caught:
            SeqIO.write(record, target, format)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert caught.value.errno == errno.EFBIG
    assert_untouched(target)


@pytest.mark.parametrize("format", WRITABLE)
def test_converting_a_file_onto_itself(format, target):
    assert SeqIO.write(RECORD, target, format) == 1
    assert target.read_bytes() == written(RECORD, format)
    assert SeqIO.convert(target, format, target, format) == 1
    assert SeqIO.read(target, format).seq == RECORD.seq


@posix
def test_links_and_permissions_stay(target):
    target.chmod(0o640)
    (link := target.with_name("link")).symlink_to(target)
    SeqIO.write(RECORD, link, "naf")
    assert link.is_symlink() and stat.S_IMODE(target.stat().st_mode) == 0o640
    assert target.read_bytes() == written(RECORD, "naf")


@posix
@pytest.mark.parametrize("format", WRITABLE)
def test_writing_to_a_named_pipe(format, tmp_path):
    os.mkfifo(path := tmp_path / "fifo")
    thread = threading.Thread(target=SeqIO.write, args=(RECORD, path, format))
    thread.start()
    assert path.read_bytes() == written(RECORD, format)
    thread.join()


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="cannot count descriptors")
@pytest.mark.parametrize("format", ["naf", "twobit"])
def test_dropped_iterator_leaks_nothing(format, target):
    records = [plasmid(bases=genome(2_200_000)), plasmid()]
    records[1].id = "other"
    SeqIO.write(records, target, format)
    gc.collect()
    before = len(os.listdir("/dev/fd")), threading.active_count()
    assert bytes(next(SeqIO.parse(target, format)).seq) == records[0].seq
    assert (len(os.listdir("/dev/fd")), threading.active_count()) == before


def close(index):
    index.close()
    index._con.close()  # Biopython leaves its database open


@pytest.mark.parametrize("format", WRITABLE)
def test_index_db_over_many_files(format, tmp_path):
    paths = [str(tmp_path / f"{n}") for n in range(12)]
    for n, path in enumerate(paths):
        record = plasmid(bases="ACGT" + "a" * n)
        record.id = record.name = f"p{n}"
        SeqIO.write(record, path, format)
    close(SeqIO.index_db(str(tmp_path / "db"), paths, format))
    index = SeqIO.index_db(str(tmp_path / "db"))
    found = [index[f"p{n}"] for n in range(12)]
    close(index)
    assert [record.seq.upper() for record in found] == ["ACGT" + "A" * n for n in range(12)]


@pytest.mark.parametrize("name", ["genome.naf", "genome.2bit"])
def test_index(name):
    index = SeqIO.index(DATA / name, format := detect_format(DATA / name), key_function=str.upper)
    assert {key: index[key].seq for key in index} == {
        record.id.upper(): record.seq for record in SeqIO.parse(DATA / name, format)
    }


@pytest.mark.parametrize("format", FORMATS)
def test_cut_gzip_stream(format):
    cut = io.BytesIO(gzip.compress(samples(format)[0])[:-9])
    with gzip.open(cut) as stream, pytest.raises(FormatError, match="compressed stream"):
        list(SeqIO.parse(stream, format))


def test_shortcut_writes_to_whatever_takes_text(tmp_path):
    with bgzf.BgzfWriter(tmp_path / "out.bgz") as handle:
        assert SeqIO.convert(DATA / "genome.naf", "naf", handle, "fasta") == 3
    assert gzip.decompress((tmp_path / "out.bgz").read_bytes()).startswith(b">chr1\n")
