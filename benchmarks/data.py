"""The benchmarks' input: a soft-masked genome and short reads, the same on every run."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from Bio import SeqIO

import biopython_binseqs  # noqa: F401

CHROMOSOME_SIZES = [40, 35, 30, 25, 25, 20, 15, 10]  # Mb
READS = 500_000
READ_LENGTH = 150
SCAFFOLDS = 1_000_000

_BASES = np.frombuffer(b"ACGT", np.uint8)


def make(folder: Path, scale: float) -> None:
    """A scale above 1 gives more chromosomes, and one below 1 shorter ones."""
    if (folder / "complete").exists():
        return
    folder.mkdir(parents=True, exist_ok=True)
    chance = np.random.default_rng(1)
    with open(folder / "genome.fasta", "wb") as out:
        for number, size in enumerate(CHROMOSOME_SIZES * max(1, round(scale)), 1):
            out.write(b">chr%d\n" % number)
            out.write(_lines(_chromosome(int(size * 1e6 * min(scale, 1)), chance)))
    with open(folder / "reads.fastq", "wb") as out:
        for start in range(0, int(READS * scale), 5000):
            out.write(_reads(start, 5000, chance))
    with open(folder / "scaffolds.fasta", "w") as out:
        out.writelines(f">scaffold{n}\nACGTacgtNN\n" for n in range(int(SCAFFOLDS * min(scale, 1))))
    for name in ("genome", "scaffolds"):
        SeqIO.convert(folder / f"{name}.fasta", "fasta", folder / f"{name}.2bit", "twobit")
    SeqIO.convert(folder / "genome.fasta", "fasta", folder / "ours.naf", "naf")
    # Reading is measured on the reference program's files where it is installed.
    for name, format in (("genome", "fasta"), ("reads", "fastq")):
        source, target = folder / f"{name}.{format}", folder / f"{name}.naf"
        if shutil.which("ennaf"):
            subprocess.run(["ennaf", "--temp-dir", folder, "-o", target, source], check=True)
        else:
            SeqIO.convert(source, format, target, "naf")
    (folder / "complete").touch()


def _chromosome(size: int, chance: np.random.Generator) -> np.ndarray:
    """Half is in lower case, in runs of 300 on average, and 2% is N, much as in human DNA."""
    letters = _BASES[chance.integers(0, 4, size, np.uint8)]
    runs = chance.geometric(1 / 300, size // 250 + 99)
    letters |= (np.arange(len(runs)) % 2 * 0x20).astype(np.uint8).repeat(runs)[:size]
    for start in chance.integers(0, size, 10):
        letters[start : start + size // 500] = ord("N")
    return letters


def _lines(letters: np.ndarray) -> bytes:
    return np.insert(letters, np.arange(60, len(letters), 60), ord("\n")).tobytes() + b"\n"


def _reads(start: int, count: int, chance: np.random.Generator) -> bytes:
    bases = _BASES[chance.integers(0, 4, (count, READ_LENGTH))]
    drop = chance.exponential(np.linspace(1, 6, READ_LENGTH), (count, READ_LENGTH))
    scores = (33 + 40 - drop.clip(max=38)).astype(np.uint8)
    return b"".join(
        b"@run1.%d lane=%d length=150\n%s\n+\n%s\n" % (n, n % 4 + 1, row.tobytes(), score.tobytes())
        for n, row, score in zip(range(start, start + count), bases, scores, strict=True)
    )


if __name__ == "__main__":
    make(Path(sys.argv[1]), float(sys.argv[2]))
