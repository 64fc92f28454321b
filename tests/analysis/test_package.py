"""The package installs, and each command needs only its own modules."""

import os
import shutil
import subprocess
import sys

import pytest

import shoal
import support
from recordings import traces_of, write_segy


def without(modules, *words):
    """Run a command as if those modules were not installed."""
    code = (f"import sys; sys.modules.update(dict.fromkeys({modules})); "
            "from shoal.__main__ import main; sys.exit(main())")
    return subprocess.run([sys.executable, "-c", code, *map(str, words)], text=True,
                          cwd=support.ROOT / "analysis", capture_output=True)


@pytest.mark.extra
def test_picks_needs_only_numpy_and_scipy(tmp_path):
    words = ["picks", write_segy(tmp_path / "a.sgy", traces_of([[30]])), "-o", tmp_path / "a.csv"]
    assert without(["xarray", "matplotlib", "netCDF4", "pandas", "segyio"], *words).returncode == 0
    done = without(["scipy"], *words)
    assert done.returncode == 1 and "apt install python3-scipy" in done.stderr


def test_the_version_is_the_engines():
    assert support.shoal("--version").stdout.split() == ["shoal", shoal.__version__]
    assert f'version = "{shoal.__version__}"' in (
        support.ROOT / "analysis/pyproject.toml").read_text()


def test_the_manual_names_everything_public():
    text = (support.ROOT / "docs/python.md").read_text()
    assert [name for name in shoal.__all__ + shoal.plot.__all__
            if f"`{name}" not in text and f"`shoal.{name}" not in text] == []


@pytest.mark.extra
def test_pip_installs_it(made, tmp_path):
    source = shutil.copytree(support.ROOT / "analysis", tmp_path / "source")
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "--no-build-isolation",
                    "--no-index", "--no-deps", "--target", tmp_path / "site", source], check=True)
    assert (tmp_path / "site/shoal/py.typed").exists() and not (tmp_path / "site/bin").exists()
    subprocess.run([sys.executable, "-m", "shoal", "report", made("sobol"), "-o", "page.html"],
                   cwd=tmp_path, env={**os.environ, "PYTHONPATH": "site"}, check=True)
    assert "<style>" in (tmp_path / "page.html").read_text()
