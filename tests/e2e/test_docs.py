"""The manual is fresh, its links lead somewhere, and its commands work."""

import re
import shutil
import subprocess

import pytest

from manual import PAGES, blocks, run_commands
from support import BUILD, ROOT, shoal

# tests/cluster runs the commands of the first, and tests/analysis those of the others.
ELSEWHERE = {"clusters.md", "python.md", "picks.md"}


def test_the_parameter_tables_are_fresh(tmp_path):
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    subprocess.run([BUILD / "field-tables", tmp_path / "docs"], check=True)
    for page in (ROOT / "docs").glob("*.md"):
        assert page.read_text() == (tmp_path / "docs" / page.name).read_text(), "run `make docs`"


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https://)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
        assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text(), page.name


def test_the_examples_on_the_pages_are_the_files():
    shown = {text for page in PAGES for _, text in blocks(page, r"\w+")}
    for name in ["drift.c", "python/crossing.py", "python/crossing.ini", "fortran/model.ini",
                 "fortran/glide.nml.in", "fortran/glide.f90", "octave/model.ini", "octave/depth.m"]:
        assert (ROOT / "examples" / name).read_text() in shown, name


@pytest.mark.extra
def test_the_readme_shows_what_its_experiment_prints(tmp_path):
    (tmp_path / "wall.ini").write_text(blocks(PAGES[0], "ini")[0][1])
    assert blocks(PAGES[0], "text")[0][1] in shoal("run", "wall.ini", cwd=tmp_path).stdout


def test_every_option_is_in_the_manual():
    text = (ROOT / "docs/commands.md").read_text()
    for name in "run", "check", "summary", "export", "replay", "merge":
        assert all(flag in text for flag in re.findall(r"--[a-z-]+", shoal(name, "-h").stdout))


@pytest.mark.extra
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")
                                  and page.name not in ELSEWHERE], ids=lambda page: page.name)
def test_the_commands_of_each_page(page, tmp_path):
    run_commands(page, tmp_path)
