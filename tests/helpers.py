import contextlib
import gzip
import io
import os
import shutil
import subprocess
import threading
import warnings
from pathlib import Path

import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import Location, SeqFeature
from Bio.SeqRecord import SeqRecord

import biopython_binseqs

from .builders.snapgene import BASES

ROOT = Path(__file__).parents[1]
DATA = ROOT / "examples" / "data"
PLASMID = DATA / "plasmids" / "pDemo.dna"
PLASMID_FORMATS = ("snapgene", "snapgene-genbank", "xdna", "gck")


def read(data, format="snapgene"):
    return SeqIO.read(io.BytesIO(data), format)


def parse(data, format):
    return list(SeqIO.parse(io.BytesIO(data), format))


def written(records, format="snapgene", **options):
    stream = io.BytesIO()
    biopython_binseqs.registry.FORMATS[format].writer(stream, **options).write_file(records)
    return stream.getvalue()


def rewritten(record, format="snapgene"):
    return read(written(record, format), format)


def through_text(record, format="genbank"):
    return SeqIO.read(io.StringIO(record.format(format)), format)


@contextlib.contextmanager
def allowing(category=biopython_binseqs.DataLossWarning):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", category)
        yield caught


@contextlib.contextmanager
def plain_biopython():
    biopython_binseqs.unregister()
    try:
        yield
    finally:
        biopython_binseqs.register()


def feature(location, type="misc_feature", **qualifiers):
    """The location is in GenBank's notation."""
    lists = {key: v if isinstance(v, list) else [v] for key, v in qualifiers.items()}
    return SeqFeature(Location.fromstring(location, len(BASES), True), type, qualifiers=lists)


def plasmid(*features, bases=BASES, **annotations):
    annotations = {"molecule_type": "DNA", "topology": "circular"} | annotations
    return SeqRecord(Seq(bases), "pX", "pX", "", features=list(features), annotations=annotations)


def places(feature):
    return [(int(part.start), int(part.end), part.strand) for part in feature.location.parts]


def covered(feature):
    """Each base of a feature, in reading order."""
    return [(base, part.strand or 1) for part in feature.location.parts for base in part]


def summary(record):
    listed = [(f.type, places(f), f.qualifiers) for f in record.features]
    return str(record.seq), listed, dict(record.letter_annotations)


def entries(records):
    return [
        (r.id, r.description, str(r.seq), r.letter_annotations.get("phred_quality"))
        for r in records
    ]


class Trickle(io.RawIOBase):
    """Cannot seek, and gives fewer bytes than it is asked for."""

    def __init__(self, data):
        self._data = io.BytesIO(data)

    def readable(self):
        return True

    def readinto(self, buffer):
        return self._data.readinto(memoryview(buffer)[:7])


@contextlib.contextmanager
def pipe(data):
    def feed():
        with contextlib.suppress(BrokenPipeError), open(write_end, "wb") as stream:
            stream.write(data)

    read_end, write_end = os.pipe()
    thread = threading.Thread(target=feed)
    thread.start()
    with open(read_end, "rb") as stream:
        yield stream
    thread.join()


def zipped(data):
    return gzip.open(io.BytesIO(gzip.compress(data, 1)))


def run_peer(program, *arguments, input=None):
    if shutil.which(program) is None:
        pytest.skip(f"{program} is not installed")
    command = [program, *map(str, arguments)]
    return subprocess.run(command, input=input, capture_output=True, check=True, timeout=60).stdout
