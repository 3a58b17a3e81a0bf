"""Convert every plasmid in a folder to GenBank, in the current folder."""

from pathlib import Path

from Bio import SeqIO

from biopython_binseqs import detect_format

for path in sorted((Path(__file__).parent / "data" / "plasmids").iterdir()):
    if format := detect_format(path):
        SeqIO.convert(path, format, f"{path.stem}.gb", "genbank")
        print(f"{path.name} ({format}) -> {path.stem}.gb")
