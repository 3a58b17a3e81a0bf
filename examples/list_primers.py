"""List a plasmid's primers, also those that bind nowhere."""

from pathlib import Path

from Bio import SeqIO

import biopython_binseqs  # noqa: F401 - registers the formats

record = SeqIO.read(Path(__file__).parent / "data/plasmids/pDemo.dna", "snapgene")
for primer in record.annotations["snapgene"].primers:
    print(primer.name, primer.sequence)
    for site in primer.sites:
        print(f"  binds {site} with {site.extract(record.seq)}")
