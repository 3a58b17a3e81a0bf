"""The command's flags, and which keyword argument each stands for."""

import argparse
import importlib.metadata
import inspect
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from .._core.limits import Limits
from .terminal import UsageError, printable

_READER_OPTIONS = ("name_from_file", "sites", "encoding", *Limits._fields)
_WRITER_FLAGS = {
    "level": "--level",
    "long_window": "--long-window",
    "title": "--title",
    "line_length": "--line-length",
    "sequence_type": "--sequence-type",
    "mask": "--no-mask",
    "random_access": "--random-access",
    "ambiguous": "--ambiguous",
    "output_encoding": "--output-encoding",
}
_EXAMPLES = """examples:
  binseqs convert pUC19.dna pUC19.gb
  binseqs convert plasmids/ converted/ --to genbank
  binseqs convert plasmids/ all.gb
  binseqs convert all.gb plasmids/ --to snapgene --split
  binseqs convert reads.fastq.gz reads.naf
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"binseqs: error: {printable(message)} (see {self.prog} --help)\n")


def parse(words: Sequence[str]) -> argparse.Namespace:
    main = _Parser(prog="binseqs", description="Convert and inspect sequence files.")
    main.add_argument("--version", action="version", version=f"binseqs {_version()}")
    commands = main.add_subparsers(dest="command", required=True)

    convert = commands.add_parser(
        "convert",
        help="convert files or folders",
        description="The input's format is told by content, and the output's by extension.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    convert.add_argument(
        "inputs", metavar="IN", nargs="+", help="a file, a folder, or - for a pipe"
    )
    convert.add_argument("output", metavar="OUT", help="a file, a folder, or - for a pipe")
    convert.add_argument("--to", metavar="FORMAT", type=str.lower, help="any SeqIO format")
    convert.add_argument("--split", action="store_true", help="a file for each record, in OUT")
    convert.add_argument("--gzip", action="store_true", help="compress, as OUT ending in .gz does")
    convert.add_argument("--molecule-type", choices=("DNA", "RNA", "protein"), help="override it")
    _add_writer_flags(convert)
    _add_reader_flags(convert)

    info = commands.add_parser("info", help="describe files or folders")
    info.add_argument("inputs", metavar="FILE", nargs="+", help="a file, a folder, or - for a pipe")
    info.add_argument("--json", action="store_true", help="print JSON, with every record")
    _add_reader_flags(info)
    if words and words[0] in commands.choices:
        # Only a parser without subcommands takes flags between the file names.
        chosen = argparse.Namespace(command=words[0])
        return commands.choices[words[0]].parse_intermixed_args(words[1:], chosen)
    return main.parse_args(words)


def _version() -> str:
    try:
        return importlib.metadata.version("biopython-binseqs")
    except importlib.metadata.PackageNotFoundError:
        return "(not installed)"


def _add_reader_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("-q", "--quiet", action="store_true", help="show errors only")
    add = command.add_argument_group("reading").add_argument
    add("--from", dest="source_format", metavar="FORMAT", type=str.lower, help="any SeqIO format")
    add("--name-from-file", action="store_true", default=None, help="name records after their file")
    add("--sites", action="store_true", default=None, help="GCK: add the restriction sites")
    add("--encoding", help="the encoding of the input's text, instead of a guess")
    add = command.add_argument_group("limits on untrusted input").add_argument
    for name, default in Limits()._asdict().items():
        add("--" + name.replace("_", "-"), type=int, metavar="N", help=f"default {default}")


def _add_writer_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("writing").add_argument
    add("--level", type=int, metavar="N", help="NAF: zstd's level, up to 22 (default 1)")
    add("--long-window", type=int, metavar="N", help="NAF: a window of 2^N bytes, from 10 to 31")
    add("--title", help="NAF: a title for the file")
    add("--line-length", type=int, metavar="N", help="NAF: how unnaf wraps FASTA (default 60)")
    add("--sequence-type", metavar="TYPE", help="NAF: force DNA, RNA, protein or text")
    add("--no-mask", dest="mask", action="store_false", default=None, help="NAF: upper case only")
    add("--random-access", action=argparse.BooleanOptionalAction, help="NAF: for fast slices")
    add("--ambiguous", choices=("N",), help="2bit: write letters other than ACGTN as N")
    add("--output-encoding", metavar="ENCODING", help="Xdna and GCK: the encoding of text")


def reader_options(options: argparse.Namespace, iterator: Callable[..., Any]) -> dict[str, Any]:
    """The flags that this format takes; a folder may hold many formats."""
    accepted = inspect.signature(iterator).parameters
    given = {name: getattr(options, name) for name in _READER_OPTIONS if name in accepted}
    return {name: value for name, value in given.items() if value is not None}


def writer_options(
    options: argparse.Namespace, format: str, writer: Callable[..., Any] | None
) -> dict[str, Any]:
    accepted = inspect.signature(writer).parameters if writer else {}
    given = {}
    for name, flag in _WRITER_FLAGS.items():
        keyword = name.removeprefix("output_")
        if getattr(options, name) is not None:
            if keyword not in accepted:
                raise UsageError(f"{flag} does not apply to the format {format}")
            given[keyword] = getattr(options, name)
    return given
