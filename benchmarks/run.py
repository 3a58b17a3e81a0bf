"""Make the data, run the package and each installed peer in turn, and print time ratios."""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent

_ENNAF = "ennaf --temp-dir . -o out "
_TWOBIT_PEERS = ("Biopython", "py2bit", "twobitreader-rs")
# The work, our task, and each peer with its task or command.
ROWS = [
    ("SnapGene files to records", "snapgene", {"Biopython": "Biopython: snapgene"}),
    ("NAF genome to records", "naf genome", {"nafcodec": "nafcodec: naf genome"}),
    ("NAF reads to records", "naf reads", {"Biopython on FASTQ": "fastq reads"}),
    ("NAF to FASTA", "naf to fasta", {"unnaf": "unnaf --fasta -o out genome.naf"}),
    ("NAF to FASTQ", "naf to fastq", {"unnaf": "unnaf --fastq -o out reads.naf"}),
    ("FASTA to NAF", "fasta to naf", {"ennaf": _ENNAF + "genome.fasta"}),
    ("FASTQ to NAF", "fastq to naf", {"ennaf": _ENNAF + "reads.fastq"}),
    ("2bit, whole chromosomes", "2bit genome", {p: f"{p}: 2bit genome" for p in _TWOBIT_PEERS}),
    ("2bit, 200-base slices", "2bit slices", {p: f"{p}: 2bit slices" for p in _TWOBIT_PEERS}),
    ("2bit to FASTA", "2bit to fasta", {"Biopython": "Biopython: 2bit to fasta"}),
    ("FASTA to 2bit", "fasta to 2bit", {}),
    ("Open 2bit of many scaffolds", "2bit scaffolds", {"Biopython": "Biopython: 2bit scaffolds"}),
    ("Open NAF, three slices", "naf slices", {"our full parse": "our naf genome"}),
]


def measure(task: str, folder: Path) -> tuple[float, float, int] | None:
    """Seconds, extra megabytes and the size of any output; None if the peer is not installed."""
    out = folder / "out"
    out.unlink(missing_ok=True)
    if task.startswith(("ennaf", "unnaf")):
        if not shutil.which(task.split()[0]):
            return None
        start = time.perf_counter()
        subprocess.run(task.split(), cwd=folder, check=True)
        result = [time.perf_counter() - start, 0.0]
    else:
        command = [sys.executable, HERE / "tasks.py", task, folder]
        result = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return result and (*result, out.stat().st_size if out.exists() else 0)


def report(work: str, ours: str, peers: dict[str, str], folder: Path, repeats: int) -> None:
    rounds = [[measure(task, folder) for task in (ours, *peers.values())] for _ in range(repeats)]
    own, *others = zip(*rounds, strict=True)
    seconds = statistics.median(run[0] for run in own)
    lead = f"| {work} | {seconds:.3f} | {max(run[1] for run in own):.0f} |"
    if not peers:
        print(lead, "| |", flush=True)
    for peer, runs in zip(peers, others, strict=True):
        if runs[0] is None:
            print(lead, f"{peer} | not installed |", flush=True)
            continue
        ratio = f"{seconds / statistics.median(run[0] for run in runs):.3g}"
        size = f" (size {own[0][2] / runs[0][2]:.3f})" if peer == "ennaf" else ""
        print(lead, f"{peer} | {ratio}{size} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0, help="of the data; 1 is 200 Mb")
    parser.add_argument("--repeats", type=int, default=5, help="runs to take the median of")
    parser.add_argument("--data", type=Path, help="a folder to keep the data in between runs")
    parser.add_argument("--only", default="", help="run only the rows that contain this text")
    parser.add_argument("--no-peers", action="store_true", help="measure the package alone")
    options = parser.parse_args()
    if corpus := os.environ.get("BINSEQS_CORPUS"):
        os.environ["BINSEQS_CORPUS"] = os.path.abspath(corpus)
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.data or Path(scratch)).resolve() / f"scale-{options.scale:g}"
        # In a process of its own, since a child's peak memory starts from its parent's.
        subprocess.run([sys.executable, HERE / "data.py", folder, str(options.scale)], check=True)
        print("| Work | Seconds | Peak MB above imports | Peer | Our time over the peer's |")
        print("|---|---|---|---|---|")
        for work, ours, peers in ROWS:
            if options.only.lower() in work.lower():
                report(work, ours, {} if options.no_peers else peers, folder, options.repeats)


if __name__ == "__main__":
    main()
