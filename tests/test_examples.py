"""The examples, and the code in the README and docs/, run as a reader would run them."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from .helpers import DATA, ROOT

# What each prints or writes, and the package that it needs.
EXAMPLES = {
    "convert_folder": ("pTag.xdna (xdna) -> pTag.gb", None),
    "edit_feature": ("['red reporter'] <HistoryNode 'pDemo.dna'", None),
    "list_primers": ("binds [294:320](+) with GAATTCATG", None),
    "walk_history": ("by insertFragment from pEmpty.dna, insert.dna", None),
    "pack_reads": ("20 reads: 2371 ->", None),
    "cut_regions": (">chr3:501-560", None),
    "draw_map": ("map.png", "dna_features_viewer"),
    "draw_chromatogram": ("chromatogram.png", "matplotlib"),
    "dask_regions": ("chr1:4001 GC 0.", "distributed"),
}
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def python(*arguments, folder):
    environment = os.environ | {"MPLBACKEND": "Agg", "PYTHONUTF8": "1"}
    result = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=environment,
        capture_output=True,
        encoding="utf-8",
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.fixture
def checkout(tmp_path):
    shutil.copytree(DATA, tmp_path / "examples" / "data")
    return tmp_path


def test_every_example_is_listed():
    assert {path.stem for path in (ROOT / "examples").glob("*.py")} == EXAMPLES.keys()


@pytest.mark.parametrize("name", EXAMPLES)
def test_example(name, tmp_path):
    expected, package = EXAMPLES[name]
    if package:
        pytest.importorskip(package)
    output = python(ROOT / "examples" / f"{name}.py", folder=tmp_path)
    assert expected in output or expected in os.listdir(tmp_path)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_in_the_docs(page, checkout):
    """A comment after `print` is what it must print."""
    code = "\n".join(blocks(page, "python"))
    expected = re.findall(r"print\(.*\)  # (.*)", code)
    assert python("-c", code, folder=checkout).splitlines() == expected


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "\nbinseqs " in p.read_text("utf-8")], ids=lambda p: p.name
)
def test_commands_in_the_docs(page, checkout):
    lines = "".join(blocks(page, "sh")).splitlines()
    commands = [shlex.split(line, comments=True) for line in lines if line.startswith("binseqs ")]
    assert commands
    for _, *arguments in commands:
        python("-m", "biopython_binseqs", *arguments, folder=checkout)


@pytest.mark.parametrize("page", [*PAGES, ROOT / "examples" / "README.md"], ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
