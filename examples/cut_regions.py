"""Cut regions out of a genome, decoding only what they need."""

from pathlib import Path

from Bio import SeqIO

import biopython_binseqs  # noqa: F401 - registers the formats

DATA = Path(__file__).parent / "data"

for genome in (
    SeqIO.index(DATA / "genome.2bit", "twobit"),
    SeqIO.index(DATA / "genome.naf", "naf"),
):
    for name, start, end in [("chr1", 1000, 1060), ("chr3", 500, 560)]:
        print(f">{name}:{start + 1}-{end}\n{genome[name].seq[start:end]}")
