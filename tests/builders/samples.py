"""The sample files in examples/data. Their sequences are random, and the experiment is made up.

Run `python -m tests.builders.samples` to write them again.
"""

import math
import random
from pathlib import Path

from Bio import SeqIO
from Bio.Data.CodonTable import standard_dna_table
from Bio.Seq import reverse_complement, translate

import biopython_binseqs  # noqa: F401

from . import genomes, plasmids, ztr
from . import snapgene as sg

FOLDER = Path(__file__).parents[2] / "examples" / "data"

_chance = random.Random(7)


def _bases(count):
    return "".join(_chance.choices("ACGT", k=count))


def _gene(codons):
    return (
        "ATG" + "".join(_chance.choices(sorted(standard_dna_table.forward_table), k=codons)) + "TAA"
    )


def _cds(start, gene, *segments, **attributes):
    whole = sg.segment(f"{start}-{start + len(gene) - 1}", attributes.pop("color"), translated=1)
    return sg.feature(
        *(segments or [whole]),
        sg.qualifier("codon_start", {"int": 1}),
        sg.qualifier("translation", translate(gene)),
        type="CDS",
        **attributes,
    )


def _trace(bases, name):
    peaks = [10 * index + 6 for index in range(len(bases))]
    channels = [[_chance.randrange(25) for _ in range(peaks[-1] + 8)] for _ in "ACGT"]
    for base, peak in zip(bases, peaks, strict=True):
        height = _chance.randrange(600, 1200)
        for step in range(-6, 7):
            channels["ACGT".index(base)][peak + step] += int(height * math.exp(-step * step / 9))
    qualities = [_chance.randrange(35, 60) for _ in bases]
    return ztr.trace(bases, qualities, peaks, channels, {"NAME": name})


def _plasmid():
    reporter, marker = _gene(148), _gene(178)
    insert = "GAATTC" + reporter + "GGATCC"
    left, right = _bases(294), _bases(344) + reverse_complement(marker) + _bases(760)
    bases = left + insert + right
    forward, reverse = "tagc" + insert[:26], reverse_complement(insert[-26:])
    backbone = [
        sg.feature(
            sg.segment("131-136", "#ffcc66", name="-35"),
            sg.segment("137-253", "#ffcc66"),
            sg.segment("254-259", "#ffcc66", name="-10"),
            name="promoter",
            type="promoter",
            directionality=1,
        )
    ]
    features = sg.features(
        *backbone,
        _cds(301, reporter, name="reporter", color="#33aa55", directionality=1),
        sg.feature(sg.segment("791-880", "#cc4444"), name="terminator", type="terminator"),
        _cds(1101, marker, name="marker", color="#9966cc", directionality=2, readingFrame=-1),
        sg.feature(
            sg.segment("1951-40", "#5599dd"),
            sg.qualifier("note", "<html><body>replicates in <i>E. coli</i></body></html>"),
            name="ori",
            type="rep_origin",
            directionality=1,
        ),
    )
    primers = sg.primers(
        sg.primer(sg.site("294-319", 0, insert[:26], 61), name="reporter-F", sequence=forward),
        sg.primer(sg.site("730-755", 1, reverse, 63), name="reporter-R", sequence=reverse),
        sg.primer(name="spare", sequence=_bases(20), description="binds another plasmid"),
    )
    vector, template = left + "GAATTCnnnGGATCC" + right, _bases(50) + insert + _bases(50)
    mutant = bases[:400] + "ACGT".replace(bases[400], "")[0] + bases[401:]
    cut = sg.xml("InputSummary", name1="EcoRI", siteCount1=1, name2="BamHI", siteCount2=1)
    pcr = sg.node(
        2,
        len(insert),
        sg.xml("Oligo", name="reporter-F", sequence=forward),
        sg.xml("Oligo", name="reporter-R", sequence=reverse),
        sg.xml("Parameter", name="polymerase", val="Taq"),
        sg.node(1, len(template), name="template.dna"),
        name="insert.dna",
        operation="amplifyFragment",
    )
    empty = sg.node(0, len(vector), name="pEmpty.dna")
    clone = sg.node(3, len(mutant), cut, empty, pcr, name="clone.dna", operation="insertFragment")
    history = [
        sg.tree(sg.node(4, len(bases), clone, name="pDemo.dna", operation="replace"), True),
        sg.stored(0, sg.packed(vector, 3), sg.compressed(sg.features(*backbone))),
        sg.stored(1, sg.packed(template)),
        sg.stored(2, sg.packed(insert)),
        sg.stored(3, sg.script(sg.action("REMOVE", range="400-400"), sg.insert(400, mutant[400]))),
    ]
    notes = sg.notes(
        Type="Synthetic",
        CustomMapLabel="pDemo",
        UseCustomMapLabel="1",
        Description="A made-up reporter plasmid",
        Created="2026.1.5",
        LastModified="2026.1.9",
    )
    trace = _trace(bases[290:350], "colony 1")
    reads = [sg.aligned(("colony 1", trace)), sg.alignment(0)]
    return sg.file(*history, *reads, features, primers, notes, bases=bases), trace


def write_all():
    folder = FOLDER / "plasmids"
    folder.mkdir(parents=True, exist_ok=True)
    plasmid, trace = _plasmid()
    xdna = plasmids.xdna(
        plasmids.xdna_feature(21, 140, name=b"tag", text=b'note="purification tag"'),
        plasmids.xdna_feature(30, 351, forward=0, name=b"spacer", type=b"misc_feature"),
        bases=(_bases(20) + _gene(38) + _bases(260)).encode(),
        comment=b"pTag a made-up tagging plasmid",
    )
    gck = plasmids.gck(
        plasmids.gck_feature(20, 140, b"peptide", b"a short open reading frame", cds=1),
        sites=[plasmids.gck_site(140, 146, b"EcoRI")],
        bases=(_bases(20) + _gene(38) + "GAATTC" + _bases(154)).encode(),
        name=b"pMini a made-up construct",
    )
    chromosomes = {f"chr{n}": genomes.genome(6000 // n, n) for n in (1, 2, 3)}
    reads = ((_bases(50), "".join(_chance.choices("5:?DFI", k=50))) for _ in range(20))
    fastq = "".join(f"@read{n} lane=1\n{b}\n+\n{q}\n" for n, (b, q) in enumerate(reads, 1))
    files = {
        folder / "pDemo.dna": plasmid,
        folder / "pTag.xdna": xdna,
        folder / "pMini.gck": gck,
        FOLDER / "colony.ztr": trace,
        FOLDER / "genome.2bit": genomes.ucsc(chromosomes),
        FOLDER / "reads.fastq": fastq.encode(),
    }
    for path, data in files.items():
        path.write_bytes(data)
    SeqIO.convert(FOLDER / "genome.2bit", "twobit", FOLDER / "genome.naf", "naf")


if __name__ == "__main__":
    write_all()
