import gzip
import lzma
import re
import struct
import zlib
from xml.sax.saxutils import escape, quoteattr

BASES = "ATGGCCATTGTAATGGGCCGCTGAAAGGGTGCCCGATAGCTTAGGCATCGATCGGACTTAC"  # 61


def packet(kind, data):
    data = data.encode() if isinstance(data, str) else data
    return struct.pack(">BI", kind, len(data)) + data


def unpacked(data):
    found = []
    while data:
        kind, size = struct.unpack_from(">BI", data)
        found.append((kind, data[5 : 5 + size]))
        data = data[5 + size :]
    return found


def cookie(file_type=1):
    return packet(9, b"SnapGene" + struct.pack(">HHH", file_type, 15, 19))


def file(*packets, bases=BASES, flags=3, kind=0):
    file_type = {0: 1, 21: 2, 32: 7}[kind]
    return cookie(file_type) + packet(kind, bytes([flags]) + bases.encode()) + b"".join(packets)


def xml(tag, *children, **attributes):
    listed = "".join(f" {name}={quoteattr(str(value))}" for name, value in attributes.items())
    return f"<{tag}{listed}>{''.join(children)}</{tag}>"


def segment(range, color="#112233", type="standard", **attributes):
    return xml("Segment", range=range, color=color, type=type, **attributes)


def qualifier(name, *values):
    built = (xml("V", **(v if isinstance(v, dict) else {"text": v})) for v in values)
    return xml("Q", *built, name=name)


def feature(*children, name="f", type="misc_feature", **attributes):
    children = [child if child.startswith("<") else segment(child) for child in children]
    return xml("Feature", *children, name=name, type=type, **attributes)


def features(*children):
    return packet(10, xml("Features", *children))


def site(location, strand=0, annealed="A" * 12, temperature=55, **attributes):
    return xml(
        "BindingSite",
        xml("Component", hybridizedRange=location, bases=annealed),
        location=location,
        boundStrand=strand,
        annealedBases=annealed,
        meltingTemperature=temperature,
        **attributes,
    )


def primer(*sites, name="p", sequence="A" * 12, **attributes):
    return xml("Primer", *sites, name=name, sequence=sequence, **attributes)


def primers(*children):
    limits = xml("HybridizationParams", minContinuousMatchLen=10, minMeltingTemperature=40)
    return packet(5, xml("Primers", limits, *children))


def notes(*children, **texts):
    return packet(6, xml("Notes", *(xml(k, escape(v)) for k, v in texts.items()), *children))


def properties(**texts):
    children = (xml(tag, str(text)) for tag, text in texts.items())
    return packet(8, xml("AdditionalSequenceProperties", *children))


def packed(bases, flags=2):
    sections = []
    for run in re.findall("[GATC]+|N+|[^GATCN]+", bases.upper()):
        kind = 1 if run[0] in "GATC" else 3 if run[0] == "N" else 2
        letters, bits = ("GATC", 2) if kind == 1 else ("....NBDHKMRSVWY", 4)
        data = bytearray()
        for at in range(0, len(run) if kind != 3 else 0, 8 // bits):
            data.append(0)
            for letter in run[at : at + 8 // bits]:
                data[-1] = data[-1] << bits | letters.index(letter)
        sections.append(struct.pack(">BI", kind, len(run)) + data)
    runs = [struct.pack(">II", m.start(), m.end() - 1) for m in re.finditer("[a-z]+", bases)]
    head = struct.pack(">IBII", len(bases), flags, len(sections), len(runs))
    return packet(1, head + b"".join(sections + runs))


def xz(data):
    return lzma.compress(data.encode() if isinstance(data, str) else data, preset=0)


def node(number, length, *children, name=None, operation="invalid"):
    name = name or f"n{number}.dna"
    return xml("Node", *children, name=name, ID=number, seqLen=length, operation=operation)


def tree(root, compress=False):
    text = f"<HistoryTree>{root}</HistoryTree>"
    return packet(7, xz(text) if compress else text)


def numbered(kind, number, *packets):
    return packet(kind, struct.pack(">I", number) + b"".join(packets))


def stored(number, *packets):
    return numbered(11, number, *packets)


def compressed(*packets):
    return packet(30, xz(b"".join(packets)))


def action(type, *children, **attributes):
    return xml("Action", *children, type=type, **attributes)


def insert(position, residues):
    return action("INSERT", xml("Residues", type="GENERIC", residues=residues), position=position)


def script(*actions, part="Undo"):
    return packet(29, xz(xml("Manipulation", xml(part, *actions))))


def aligned(*named_traces):
    listed = (xml("Sequence", name=name, ID=i) for i, (name, _) in enumerate(named_traces))
    traces = (numbered(16, i, packet(18, trace)) for i, (_, trace) in enumerate(named_traces))
    return b"".join(traces) + packet(17, xml("AlignableSequences", *listed))


def alignment(*flags):
    bam = b"BAM\1" + struct.pack("<iii4si", 0, 1, 4, b"ref", 61)
    for number, flag in enumerate(flags):
        name = b"%d\0" % number
        read = struct.pack("<iiBBHHHiiii", 0, 0, len(name), 0, 0, 0, flag, 0, -1, -1, 0) + name
        bam += struct.pack("<i", len(read)) + read
    return packet(27, gzip.compress(bam[:9], mtime=0) + gzip.compress(bam[9:], mtime=0))


def attachments(**files):
    listed = (xml("File", id=i, name=name) for i, name in enumerate(files, 1))
    listing = xml("Files", *listed).encode()
    contents = (numbered(23, i, data) for i, data in enumerate(files.values(), 1))
    return b"".join(contents) + numbered(
        23, 0, struct.pack(">I", len(listing)), zlib.compress(listing)
    )
