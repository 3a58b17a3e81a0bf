"""Builds need a package index, so these run only where BINSEQS_INSTALL_TESTS is set."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from Bio import SeqIO

from .helpers import PLASMID, ROOT

pytestmark = pytest.mark.skipif(
    not os.environ.get("BINSEQS_INSTALL_TESTS"), reason="BINSEQS_INSTALL_TESTS is not set"
)


def run(*command, **options):
    return subprocess.run(
        list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, **options
    ).stdout


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    return {
        "wheel": next(folder.glob("*.whl")),
        "sdist": next(folder.glob("*.tar.gz")),
        "git": f"git+{ROOT.as_uri()}",
    }


def test_wheel_is_pure_and_typed(sources):
    assert sources["wheel"].name.endswith("-py3-none-any.whl")
    with zipfile.ZipFile(sources["wheel"]) as wheel:
        assert "biopython_binseqs/py.typed" in wheel.namelist()


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_installed_command_converts_a_file(kind, sources, tmp_path):
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    scripts = tmp_path / "venv" / ("Scripts" if os.name == "nt" else "bin")
    run(scripts / "python", "-m", "pip", "install", "--quiet", "--no-compile", sources[kind])
    shutil.copy(PLASMID, tmp_path)
    run(scripts / "binseqs", "convert", "pDemo.dna", "pDemo.gb", cwd=tmp_path)
    assert SeqIO.read(tmp_path / "pDemo.gb", "genbank").seq == SeqIO.read(PLASMID, "snapgene").seq
