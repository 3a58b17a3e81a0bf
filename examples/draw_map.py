"""Draw a plasmid in its file's colours, as map.png. Needs the extra `plot`."""

from pathlib import Path

from Bio import SeqIO
from dna_features_viewer import CircularGraphicRecord, GraphicFeature

import biopython_binseqs  # noqa: F401 - registers the formats

record = SeqIO.read(Path(__file__).parent / "data/plasmids/pDemo.dna", "snapgene")
arrows = []
for feature in record.features:
    strand, qualifiers = feature.location.strand, feature.qualifiers
    parts = feature.location.parts[::strand]
    start, end = int(parts[0].start), int(parts[-1].end)
    arrows.append(
        GraphicFeature(
            start=start if start < end else start - len(record),  # over the origin
            end=end,
            strand=0 if "directionality" in qualifiers else strand,
            color=qualifiers.get("ApEinfo_fwdcolor", ["#555555"])[0],
            label=qualifiers["label"][0],
        )
    )
axes, _ = CircularGraphicRecord(len(record), arrows).plot(figure_width=6, annotate_inline=False)
axes.text(0, -1, f"{record.name}\n{len(record)} bp", ha="center", va="center", fontsize=14)
axes.figure.savefig("map.png", dpi=90, bbox_inches="tight")
