import random

import pytest
from Bio import BiopythonParserWarning

from biopython_binseqs import FormatError

from . import exercises
from .helpers import allowing, parse

NAMES = list(exercises.EXERCISES)


def mutated(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 5])):
        at = chance.randrange(len(data))
        kind = chance.randrange(5)
        if kind == 0:
            data[at] ^= 1 << chance.randrange(8)
        elif kind == 1:
            data[at] = chance.choice(b'\0\xff\x80\n\r "<>&-019@+/')
        elif kind == 2:
            data[at : at + 4] = chance.choice([b"\xff" * 4, b"\x7f\xff\xff\xff", bytes(4)])
        elif kind == 3:
            data[at:at] = data[at : at + chance.randrange(1, 9)]
        elif len(data) > 9:
            del data[at : at + chance.randrange(1, 9)]
    return bytes(data)


@pytest.mark.parametrize("name", NAMES)
def test_samples_are_accepted(name):
    assert all(exercises.run(name, sample) for sample in exercises.samples(name))


@pytest.mark.parametrize("name", NAMES)
def test_changed_bytes_give_a_record_or_a_format_error(name):
    chance = random.Random(name)
    samples = exercises.samples(name)
    outcomes = [exercises.run(name, mutated(chance.choice(samples), chance)) for _ in range(300)]
    assert any(outcomes)


@pytest.mark.parametrize("name", [name for name in NAMES if name not in ("fasta", "fastq")])
def test_no_cut_gives_other_bases(name):
    for sample in exercises.samples(name):
        whole = [bytes(record.seq) for record in parse(sample, name)]
        for size in range(1, len(sample)):
            try:
                with allowing(BiopythonParserWarning):
                    found = [bytes(record.seq) for record in parse(sample[:size], name)]
            except FormatError:
                continue
            assert found == whole, size


@pytest.mark.parametrize("name", ["fasta", "fastq"])
def test_shortcuts_agree_with_records_at_every_cut(name):
    sample = exercises.samples(name)[0]
    assert all(exercises.run(name, sample[:size]) for size in range(len(sample)))
