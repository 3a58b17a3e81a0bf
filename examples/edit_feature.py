"""Rename and recolour a feature, and save the plasmid with its history and traces."""

from pathlib import Path

from Bio import SeqIO

import biopython_binseqs  # noqa: F401 - registers the formats

record = SeqIO.read(Path(__file__).parent / "data/plasmids/pDemo.dna", "snapgene")
reporter = next(f for f in record.features if f.qualifiers["label"] == ["reporter"])
reporter.qualifiers["label"] = ["red reporter"]
reporter.qualifiers["ApEinfo_fwdcolor"] = ["#dd2222"]
SeqIO.write(record, "pDemo-red.dna", "snapgene")

saved = SeqIO.read("pDemo-red.dna", "snapgene")
print(saved.features[1].qualifiers["label"], saved.annotations["snapgene"].history)
