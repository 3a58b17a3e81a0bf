"""Draw an aligned Sanger read, as chromatogram.png. Needs the extra `plot`."""

from pathlib import Path

import matplotlib.pyplot as plt
from Bio import SeqIO

import biopython_binseqs  # noqa: F401 - registers the formats

COLORS = {"A": "green", "C": "blue", "G": "black", "T": "red"}

record = SeqIO.read(Path(__file__).parent / "data/plasmids/pDemo.dna", "snapgene")
read = record.annotations["snapgene"].aligned[0]
trace = read.annotations["trace"]

figure, axes = plt.subplots(figsize=(11, 2.5), layout="constrained")
for base, samples in trace["channels"].items():
    axes.plot(samples, color=COLORS[base], linewidth=1)
axes.set_xticks(trace["peaks"], list(read.seq))
for label in axes.get_xticklabels():
    label.set_color(COLORS.get(label.get_text(), "gray"))
axes.set(title=read.description, ylabel="signal", xlim=(0, trace["peaks"][-1] + 6))
figure.savefig("chromatogram.png", dpi=90)
