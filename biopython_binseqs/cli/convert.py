"""`binseqs convert`: which inputs go to which outputs."""

import argparse
import itertools
import os
import warnings
from collections.abc import Iterator

from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from .._core.records import given, molecule_of
from .._core.source import is_special, stem_of
from . import inputs, paths
from .inputs import PIPE, Count, Input, open_input
from .outputs import Output
from .terminal import Reporter, UsageError

_USE_SPLIT = "give a folder as OUT, and --split, to write a file for each record"


def run(options: argparse.Namespace, reporter: Reporter) -> None:
    target: str = options.output
    several = len(options.inputs) > 1 or os.path.isdir(options.inputs[0])
    to_folder = target != PIPE and (
        options.split
        or os.path.isdir(target)
        or not os.path.basename(target)
        or (several and not os.path.exists(target) and not os.path.splitext(target)[1])
    )
    if options.split and not to_folder:
        raise UsageError("--split needs a folder as OUT")
    format = options.to or (None if to_folder else paths.format_by_extension(target))
    if format is None:
        raise UsageError(f"cannot tell which format to write to {target!r}; name one with --to")
    if not to_folder and target.lower().endswith((".bz2", ".xz", ".zst")):
        raise UsageError("the only compression that can be written is .gz")
    output = Output(format, options)
    found = inputs.find(options, reporter, target)
    if len(found) > 1 and output.holds_one and not to_folder:
        raise UsageError(f"a {format} file holds one sequence; give a folder as OUT")
    with reporter.progress(inputs.total_size(found)) as count:
        job = _Job(options, output, reporter, count)
        if to_folder:
            job.into_folder(found, target)
        elif len(found) > 1:
            job.merge(found, target)
        elif found:
            with reporter.about(found[0].path):
                job.convert(found[0], target)


class _Job:
    def __init__(
        self, options: argparse.Namespace, output: Output, reporter: Reporter, count: Count | None
    ) -> None:
        self._options, self._output = options, output
        self._reporter, self._count = reporter, count

    def convert(self, source: Input, target: str) -> None:
        if self._output.is_plasmid:
            self._write(self._only_record(source), target)
            return
        # The input closes first, since Windows cannot replace a file that is open.
        with (
            self._output.opened(target) as stream,
            open_input(source.path, self._options, self._count) as opened,
        ):
            self._output.convert(opened, stream)

    def merge(self, sources: list[Input], target: str) -> None:
        sound = []
        for source in sources:
            if self._passes_trial(source):
                sound.append(source)
            elif inputs.is_same_file(source.path, target):
                raise ValueError(f"left {target} as it is, since it is also an input that failed")
        if sound:
            with self._output.opened(target) as stream:
                self._output.write(self._all_records(sound), stream)

    def _passes_trial(self, source: Input) -> bool:
        """Convert a file to nowhere, since records cannot be taken back once they are merged."""
        if source.path == PIPE or is_special(source.path):
            return True  # it can be read only once
        with self._reporter.about(source.path), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with (
                open(os.devnull, "wb") as nowhere,
                open_input(source.path, self._options, None) as opened,
            ):
                self._output.convert(opened, nowhere)
            return True
        return False

    def into_folder(self, sources: list[Input], target: str) -> None:
        new_paths = paths.NewPaths(source.path for source in sources)
        os.makedirs(target, exist_ok=True)
        for source in sources:
            folder = os.path.normpath(os.path.join(target, source.subfolder or ""))
            with self._reporter.about(source.path):
                os.makedirs(folder, exist_ok=True)
                if self._options.split:
                    self._split(source, folder, new_paths)
                else:
                    self._beside_others(source, folder, new_paths)

    def _beside_others(self, source: Input, folder: str, new_paths: paths.NewPaths) -> None:
        record = self._only_record(source) if self._output.is_plasmid else None
        stem = os.path.join(folder, (source.path != PIPE and stem_of(source.path)) or "stdin")
        extension = self._extension(record)
        if paths.identity(stem + extension) == paths.identity(source.path):
            self._reporter.say("warning", "left as it is, since it would be its own output")
            return
        path = new_paths.claim(stem, extension)
        if path != stem + extension:
            self._reporter.say("warning", f"writing {path}, since the plain name is taken")
        if record is None:
            self.convert(source, path)
        else:
            self._write(record, path)

    def _split(self, source: Input, folder: str, new_paths: paths.NewPaths) -> None:
        with open_input(source.path, self._options, self._count) as opened:
            for record in opened.records():
                with self._reporter.about(source.path):
                    stem = os.path.join(folder, paths.safe_stem(given(record.id) or record.name))
                    self._write(record, new_paths.claim(stem, self._extension(record)))

    def _extension(self, record: SeqRecord | None) -> str:
        molecule = None
        if record is not None and self._output.is_plasmid:
            letters = bytes(record.seq or b"")
            molecule = molecule_of(self._output.typed(record), letters)
        return paths.extension_for(self._output.format, molecule) + self._output.suffix

    def _write(self, record: SeqRecord, target: str) -> None:
        with self._output.opened(target) as stream:
            self._output.write([record], stream)

    def _only_record(self, source: Input) -> SeqRecord:
        with open_input(source.path, self._options, self._count) as opened:
            first_two = list(itertools.islice(opened.records(), 2))
            if not first_two:
                raise ValueError("found no records")
            if len(first_two) > 1:
                raise ValueError(f"a {self._output.format} file holds one sequence; {_USE_SPLIT}")
            return _loaded(first_two[0])

    def _all_records(self, sources: list[Input]) -> Iterator[SeqRecord]:
        for source in sources:
            with open_input(source.path, self._options, self._count) as opened:
                yield from map(_loaded, opened.records())


def _loaded(record: SeqRecord) -> SeqRecord:
    """A lazy sequence needs its input, which may close before the record is written."""
    if record.seq is not None and record.seq.defined:
        record.seq = Seq(bytes(record.seq))
    return record
