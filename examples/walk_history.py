"""Walk a cloning history, and save each ancestor as GenBank in the current folder."""

from pathlib import Path

from Bio import SeqIO

import biopython_binseqs  # noqa: F401 - registers the formats

record = SeqIO.read(Path(__file__).parent / "data/plasmids/pDemo.dna", "snapgene")
ancestors = []
for node in record.annotations["snapgene"].history.walk():
    print(f"{node.name}: {node.length} bp", *node.enzymes, *(oligo.name for oligo in node.oligos))
    if node.inputs:
        print(f"  by {node.operation} from", ", ".join(earlier.name for earlier in node.inputs))
    if (ancestor := node.record) is not None:
        ancestors.append(ancestor)
SeqIO.write(ancestors, "ancestors.gb", "genbank")
