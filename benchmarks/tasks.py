"""One measurement in a fresh process: `tasks.py NAME FOLDER` prints seconds and extra memory.

A task sets up, imports included, and returns the work to be timed.
"""

import json
import os
import random
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path

from Bio import SeqIO

import biopython_binseqs

Work = Callable[[], object]

SLICES = 50_000
SLICE_LENGTH = 200
_SAMPLE = Path(__file__).parents[1] / "examples" / "data" / "plasmids" / "pDemo.dna"


def snapgene() -> Work:
    corpus = os.environ.get("BINSEQS_CORPUS")
    paths = sorted(Path(corpus).glob("snapgene/*/*.dna")) if corpus else [_SAMPLE] * 200
    return lambda: [len(SeqIO.read(path, "snapgene")) for path in paths]


def _parse(path: str, format: str) -> Work:
    def work() -> None:
        with open(path, "r" if format == "fastq" else "rb") as stream:
            for record in SeqIO.parse(stream, format):
                bytes(record.seq)

    return work


def _convert(source: str, in_format: str, out_format: str) -> Work:
    return lambda: SeqIO.convert(source, in_format, "out", out_format)


def nafcodec_genome() -> Work:
    import nafcodec

    return lambda: [len(record.sequence) for record in nafcodec.Decoder("genome.naf")]


def _places() -> list[tuple[str, int, int]]:
    chance = random.Random(1)
    records = biopython_binseqs.TwoBitIterator("genome.2bit")
    sizes = [(record.id, len(record)) for record in records]
    starts = (
        (name, chance.randrange(size - SLICE_LENGTH))
        for name, size in chance.choices(sizes, k=SLICES)
    )
    return [(name, start, start + SLICE_LENGTH) for name, start in starts]


def twobit_slices() -> Work:
    places = _places()

    def work() -> None:
        with open("genome.2bit", "rb") as stream:
            sequences = {record.id: record.seq for record in SeqIO.parse(stream, "twobit")}
            for name, start, stop in places:
                bytes(sequences[name][start:stop])

    return work


def py2bit_task(whole: bool) -> Work:
    import py2bit

    places = _places()

    def work() -> None:
        file = py2bit.open("genome.2bit", True)
        for place in [(name,) for name in file.chroms()] if whole else places:
            file.sequence(*place)

    return work


def rust_task(whole: bool) -> Work:
    import twobitreader_rs

    places = _places()
    chromosomes = [(r.id, 0, len(r)) for r in biopython_binseqs.TwoBitIterator("genome.2bit")]

    def work() -> None:
        file = twobitreader_rs.TwobitReader.open_masked("genome.2bit")
        for place in chromosomes if whole else places:
            file.get(*place)

    return work


def scaffolds() -> Work:
    def work() -> None:
        with open("scaffolds.2bit", "rb") as stream:
            next(SeqIO.parse(stream, "twobit"))

    return work


def naf_slices() -> Work:
    def work() -> None:
        index = SeqIO.index("ours.naf", "naf")
        for name in ("chr1", "chr4", "chr8"):
            sequence = index[name].seq
            bytes(sequence[len(sequence) // 2 : len(sequence) // 2 + 1000])

    return work


def _biopython(task: Callable[[], Work]) -> Callable[[], Work]:
    def without_plugin() -> Work:
        biopython_binseqs.unregister()
        return task()

    return without_plugin


TASKS: dict[str, Callable[[], Work]] = {
    "snapgene": snapgene,
    "naf genome": lambda: _parse("genome.naf", "naf"),
    "our naf genome": lambda: _parse("ours.naf", "naf"),
    "naf reads": lambda: _parse("reads.naf", "naf"),
    "fastq reads": lambda: _parse("reads.fastq", "fastq"),
    "naf to fasta": lambda: _convert("genome.naf", "naf", "fasta"),
    "naf to fastq": lambda: _convert("reads.naf", "naf", "fastq"),
    "fasta to naf": lambda: _convert("genome.fasta", "fasta", "naf"),
    "fastq to naf": lambda: _convert("reads.fastq", "fastq", "naf"),
    "naf slices": naf_slices,
    "2bit genome": lambda: _parse("genome.2bit", "twobit"),
    "2bit slices": twobit_slices,
    "2bit to fasta": lambda: _convert("genome.2bit", "twobit", "fasta"),
    "fasta to 2bit": lambda: _convert("genome.fasta", "fasta", "twobit"),
    "2bit scaffolds": scaffolds,
    "nafcodec: naf genome": nafcodec_genome,
    "py2bit: 2bit genome": lambda: py2bit_task(True),
    "py2bit: 2bit slices": lambda: py2bit_task(False),
    "twobitreader-rs: 2bit genome": lambda: rust_task(True),
    "twobitreader-rs: 2bit slices": lambda: rust_task(False),
}
TASKS |= {f"Biopython: {name}": _biopython(task) for name, task in TASKS.items()}


def _peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


if __name__ == "__main__":
    os.chdir(sys.argv[2])
    try:
        work = TASKS[sys.argv[1]]()
    except ImportError:
        print("null")
        sys.exit()
    memory, start = _peak_megabytes(), time.perf_counter()
    work()
    print(json.dumps([time.perf_counter() - start, _peak_megabytes() - memory]))
