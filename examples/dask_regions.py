"""Find the GC content of a genome's regions with Dask. Needs `dask[distributed]`.

A lazy record travels as a path and an offset, and each worker reads only its own region.
"""

import pickle
from pathlib import Path

from Bio import SeqIO
from Bio.SeqRecord import SeqRecord
from Bio.SeqUtils import gc_fraction
from dask.distributed import Client

import biopython_binseqs  # noqa: F401 - registers the formats

SIZE = 2000


def describe(chromosome: SeqRecord, start: int) -> str:
    return f"{chromosome.id}:{start + 1} GC {gc_fraction(chromosome.seq[start : start + SIZE]):.2f}"


if __name__ == "__main__":
    genome = list(SeqIO.parse(Path(__file__).parent / "data/genome.2bit", "twobit"))
    print(f"{len(genome[0])} bases travel as {len(pickle.dumps(genome[0]))} bytes")
    with Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as client:
        jobs = [
            client.submit(describe, c, start) for c in genome for start in range(0, len(c), SIZE)
        ]
        print(*client.gather(jobs), sep="\n")
