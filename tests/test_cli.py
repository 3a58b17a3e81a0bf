import contextlib
import gzip
import io
import json
import os
import shutil
import signal
import struct
import subprocess
import sys
import time
from pathlib import Path

import pytest
from Bio import SeqIO

from biopython_binseqs import NafIterator, detect_format
from biopython_binseqs.cli import main

from .builders import genomes, plasmids
from .builders import snapgene as sg
from .helpers import DATA, PLASMID, entries, parse

COMMAND = [sys.executable, "-m", "biopython_binseqs"]
FASTQ = (DATA / "reads.fastq").read_bytes()
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.fixture(autouse=True)
def in_a_copy_of_the_samples(tmp_path, monkeypatch):
    shutil.copytree(DATA, tmp_path / "data")
    monkeypatch.chdir(tmp_path / "data")


@pytest.fixture
def binseqs(capfd):
    def run(line, code=0):
        assert main(line.split()) == code
        out, errors = capfd.readouterr()
        return out, errors.splitlines()

    return run


def started(*arguments):
    """A test run in the background ignores Ctrl-C, and would pass that on."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen([*COMMAND, *arguments], **pipes)
    finally:
        signal.signal(signal.SIGINT, before)


def listed(folder):
    return sorted(p.relative_to(folder).as_posix() for p in Path(folder).rglob("*") if p.is_file())


def test_input_by_content_and_output_by_extension(binseqs):
    shutil.copy(PLASMID, "misnamed.fasta")
    assert binseqs("convert misnamed.fasta out.gb") == ("", [])
    assert len(SeqIO.read("out.gb", "genbank").features) == 7
    binseqs("convert genome.naf out.2bit")
    assert Path("out.2bit").read_bytes() == Path("genome.2bit").read_bytes()
    binseqs("convert misnamed.fasta one.2bit --to 2bit")
    assert detect_format("one.2bit") == "2bit"


def test_gzip_both_ways_with_writer_flags(binseqs):
    Path("in.gz").write_bytes(gzip.compress(FASTQ))
    binseqs("convert in.gz out.naf --level 9 --title mine")
    assert NafIterator("out.naf").title == "mine"
    binseqs("convert out.naf out.fq.gz")
    assert gzip.decompress(Path("out.fq.gz").read_bytes()) == FASTQ
    binseqs("convert reads.fastq out.gb.gz")
    assert binseqs("convert out.gb.gz - --to tab")[0].count("\n") == 20


def test_pipes():
    packed = subprocess.run(
        [*COMMAND, "convert", "-", "-", "--to", "naf"], input=FASTQ, capture_output=True
    )
    assert entries(parse(packed.stdout, "naf")) == entries(
        SeqIO.parse(io.StringIO(FASTQ.decode()), "fastq")
    )
    back = subprocess.run(
        [*COMMAND, "convert", "-", "-", "--to", "fastq"], input=packed.stdout, capture_output=True
    )
    assert (back.stdout, back.stderr) == (FASTQ, b"")


def test_name_from_file(binseqs):
    shutil.copy(PLASMID, "other.dna")
    assert binseqs("convert other.dna - --to fasta --name-from-file")[0].startswith(">other ")


def test_folder_goes_on_after_a_bad_file(binseqs):
    Path("plasmids/bad.dna").write_bytes(PLASMID.read_bytes()[:99])
    Path("plasmids/notes.txt").write_text("buy agar")
    Path("plasmids/old").mkdir()
    shutil.copy(PLASMID, "plasmids/old/pDemo.dna")
    shutil.copy("plasmids/pTag.xdna", "plasmids/PDEMO.xdna")
    _, errors = binseqs("convert plasmids out --to genbank", 1)
    assert listed("out") == ["PDEMO.gb", "old/pDemo.gb", "pDemo-2.gb", "pMini.gb", "pTag.gb"]
    [error] = [line for line in errors if "error" in line]
    assert "bad.dna" in error and "Unexpected end of packet" in error
    binseqs("convert plasmids all.gb", 1)
    assert Path("all.gb").read_text().count("LOCUS") == 5


def test_output_never_replaces_another_input(binseqs):
    binseqs("convert plasmids/pTag.xdna plasmids/pDemo.gb")
    before = Path("plasmids/pDemo.gb").read_bytes()
    binseqs("convert plasmids plasmids --to genbank")
    assert Path("plasmids/pDemo.gb").read_bytes() == before
    assert SeqIO.read("plasmids/pDemo-2.gb", "genbank").name == "pDemo"


def test_split_under_safe_names(binseqs):
    names = ["../up", "/abs", "a\\b", "..", "CON", "same", "SAME", "x" * 300]
    Path("in.fa").write_text("".join(f">{name}\nACGT\n" for name in names) + ">p\nMEL\n")
    assert "--split" in binseqs("convert in.fa out/ --to snapgene", 1)[1][0]
    before = listed(".")
    binseqs("convert in.fa out --to snapgene --split")
    assert set(listed("out")) == {
        *("_._up.dna", "_abs.dna", "a_b.dna", "__.dna", "_CON.dna", "same.dna", "SAME-2.dna"),
        *("x" * 200 + ".dna", "p.prot"),
    }
    assert len(listed(".")) == len(before) + 9


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("convert missing.dna out.gb", 1, "missing.dna: No such file"),
        ("convert genome.naf out.xyz", 2, "--to"),
        ("convert genome.naf out --to ztr", 2, "cannot write"),
        ("convert genome.naf out.fa --level 3", 2, "--level does not apply"),
        ("convert genome.naf out.naf --level 99", 2, "level from"),
        ("convert genome.naf out.fa --from gck", 1, 'looks like the format "naf"'),
        ("convert genome.naf out.fastq", 1, "No suitable quality scores"),
        ("convert genome.naf nowhere/out.fa", 1, "nowhere/out.fa: No such file"),
        ("convert plasmids out.dna", 2, "holds one sequence"),
        ("info plasmids/pDemo.dna --max-depth 1", 1, "max_depth=1"),
    ],
)
def test_error_is_one_line_and_leaves_no_file(binseqs, line, code, message):
    before = listed(".")
    _, [error] = binseqs(line, code)
    assert error.startswith("binseqs: error: ") and message in error
    assert listed(".") == before


def test_warning_is_one_line(binseqs):
    _, [warning] = binseqs("convert plasmids/pDemo.dna out.xdna")
    assert warning.startswith("binseqs: warning: ") and "history" in warning
    assert binseqs("convert plasmids/pDemo.dna out.xdna --quiet") == ("", [])


def test_info(binseqs):
    out, _ = binseqs("info plasmids/pDemo.dna genome.2bit")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert "rep_origin 1951..2400,1..40 + ori" in lines
    assert "clone.dna (2400) by insertFragment with EcoRI, BamHI" in lines
    assert "colony 1 60 + trace" in lines
    assert "genome.2bit: twobit, 3 records, 11000 letters" in lines


def test_info_as_json(binseqs):
    found, missing = json.loads(binseqs("info --json plasmids/pDemo.dna missing", 1)[0])
    [record] = found["records"]
    assert (found["format"], record["topology"], record["length"]) == ("snapgene", "circular", 2400)
    assert [node["parent"] for node in record["history"]] == [None, 0, 1, 1, 3]
    assert "No such file" in missing["error"]


def on_a_terminal(*arguments, feed=()):
    import fcntl
    import pty
    import termios

    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    streams = {"stdin": subprocess.PIPE, "stdout": theirs, "stderr": theirs}
    with subprocess.Popen([*COMMAND, *arguments], **streams) as process:
        os.close(theirs)
        for data in feed:
            process.stdin.write(data)
            time.sleep(0.3)
        process.stdin.close()
        shown = b""
        with contextlib.suppress(OSError):
            while data := os.read(ours, 4096):
                shown += data
    os.close(ours)
    return shown


@posix
def test_control_codes_do_not_reach_the_terminal():
    Path("a.xdna").write_bytes(
        plasmids.xdna(plasmids.xdna_feature(1, 2, name=b"\x1b[2J"), comment=b"a \x1b[2J")
    )
    Path("\x1b[2J.dna").write_bytes(sg.cookie())
    for arguments in (["info", "a.xdna", "\x1b[2J.dna"], ["convert", "a.xdna", "-", "--to", "gb"]):
        shown = on_a_terminal(*arguments)
        assert b"[2J" in shown and b"\x1b" not in shown
    assert b"will not write binary" in on_a_terminal("convert", "a.xdna", "-", "--to", "naf")


@posix
def test_progress_bar_on_a_terminal():
    assert b"B/s" in on_a_terminal("convert", "-", "out.naf", feed=[FASTQ * 100] * 7)


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_interrupt_leaves_no_partial_file(number):
    before = listed(".")
    with started("convert", "-", "out.naf") as process:
        process.stdin.write(FASTQ * 2000)  # returns only once the command is reading
        process.send_signal(number)
        errors = process.communicate()[1]
    assert (process.returncode, listed(".")) == (128 + number, before)
    assert b"Traceback" not in errors


@posix
def test_closed_pipe_ends_quietly():
    Path("big.2bit").write_bytes(genomes.ucsc({"a": genomes.genome(400_000)}))
    arguments = ["convert", "big.2bit", "-", "--to", "fasta"]
    with started(*arguments) as process:
        assert process.stdout.readline() == b">a\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_damaged_archive_does_not_stop_the_search(binseqs):
    Path("plasmids/a.tar.gz").write_bytes(gzip.compress(FASTQ)[:10] + b"\xff" * 50)
    _, [error] = binseqs("convert plasmids out/ --to fasta", 1)
    assert "a.tar.gz" in error and len(listed("out")) == 3


def test_merge_leaves_out_a_bad_input_whole(binseqs):
    for name, text in {"a": ">a\nAC\n", "b": ">b\nAC\n>r\nAR\n", "c": ">c\nGG\n"}.items():
        Path(f"{name}.fa").write_text(text)
    _, [error] = binseqs("convert a.fa b.fa --to twobit c.fa all.2bit", 1)
    assert "b.fa" in error and "--ambiguous N" in error
    assert list(SeqIO.parse("all.2bit", "twobit").keys()) == ["a", "c"]


def test_merge_never_replaces_an_input_that_failed(binseqs):
    Path("keep.fq").write_bytes(b"@bad\nA\n+\n\n" + FASTQ)
    binseqs("convert reads.fastq keep.fq keep.fq", 1)
    assert Path("keep.fq").read_bytes().startswith(b"@bad")


def test_text_with_no_records_is_an_error(binseqs):
    assert "no records" in binseqs("convert reads.fastq reads.fastq --from embl", 1)[1][0]
    assert Path("reads.fastq").read_bytes() == FASTQ


def test_cut_comeau_file_is_not_taken_for_fasta(binseqs):
    Path("cut.2bit").write_bytes(genomes.comeau("s", "A" * 40)[:15])
    assert "40 packed bases" in binseqs("convert cut.2bit out.fa", 1)[1][0]


def test_folder_in_a_format_that_only_from_can_name(binseqs):
    Path("tables").mkdir()
    Path("tables/a.txt").write_text("a\tACGT\n")
    assert binseqs("convert tables - --from tab --to fasta")[0] == ">a\nACGT\n"


def test_naf_keeps_its_title(binseqs):
    binseqs("convert genome.2bit one.naf --title mine")
    binseqs("convert one.naf two.naf --level 9")
    assert NafIterator("two.naf").title == "mine"


@posix
def test_interrupt_while_the_pipe_is_full():
    Path("big.2bit").write_bytes(genomes.ucsc({"a": genomes.genome(400_000)}))
    arguments = ["convert", "big.2bit", "-", "--to", "fasta"]
    with started(*arguments) as process:
        process.stdout.read(1)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
