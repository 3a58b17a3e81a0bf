"""Pack reads into NAF in the current folder: all of them, then only the better ones."""

from pathlib import Path
from statistics import mean

from Bio import SeqIO

from biopython_binseqs import NafWriter

fastq = Path(__file__).parent / "data/reads.fastq"
count = SeqIO.convert(fastq, "fastq", "reads.naf", "naf")
print(f"{count} reads: {fastq.stat().st_size} -> {Path('reads.naf').stat().st_size} bytes")

reads = SeqIO.parse("reads.naf", "naf")
good = (read for read in reads if mean(read.letter_annotations["phred_quality"]) >= 31)
print(NafWriter("good.naf", level=19, title="mean quality 31").write_file(good), "good reads")
