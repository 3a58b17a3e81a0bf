"""Fuzz one parser with atheris, from the project's own samples.

python fuzz/run.py snapgene -max_total_time=600
"""

import sys
import tempfile
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parents[1]))

with atheris.instrument_imports(include=["biopython_binseqs"]):
    from tests import exercises


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in exercises.EXERCISES:
        sys.exit(f"usage: run.py {'|'.join(exercises.EXERCISES)} [libFuzzer's options or files]")
    name, *options = sys.argv[1:]
    with tempfile.TemporaryDirectory() as seeds:
        for number, sample in enumerate(exercises.samples(name)):
            Path(seeds, str(number)).write_bytes(sample)
        if all(option.startswith("-") for option in options):
            options.append(seeds)
        flags = ["-timeout=20", "-rss_limit_mb=2048", "-max_len=16384"]
        atheris.Setup(
            [sys.argv[0], *flags, *options], lambda data: exercises.run(name, data) and None
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main()
