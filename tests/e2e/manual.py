"""Runs the commands of a page of the manual, in a folder laid out like a checkout."""

import os
import re
import shutil
import subprocess

from support import ROOT, SHOAL, environment

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\b ?(.*?)\n(.*?)^```", page.read_text(), re.S | re.M)


def run_commands(page, folder, prefix=()):
    """Campaigns get only the runs that the page's replays need, and make only says what it does.

    A block that opens with "```ini NAME" is saved under that name first. `prefix` goes before
    the shell's command.
    """
    for name in "experiments", "include", "jobs":
        (folder / name).symlink_to(ROOT / name)
    shutil.copytree(ROOT / "examples", folder / "examples")
    for name, text in blocks(page, "(?:ini|csv)"):
        if name:
            (folder / name).write_text(text)
    runs = 1 + max(map(int, re.findall(r"--run (\d+)", page.read_text()) + ["1"]))
    tools = folder / "build"
    tools.mkdir()
    (tools / "shoal").write_text(
        f'#!/bin/sh\n[ "$1" != run ] || set -- "$@" --runs {runs}\nexec "{SHOAL}" "$@"\n')
    (tools / "make").write_text(f'#!/bin/sh\nPATH=${{PATH#*:}} exec make -n -C "{ROOT}" "$@"\n')
    for tool in tools.iterdir():
        tool.chmod(0o755)

    env = environment({"PATH": f"{tools}:{os.environ['PATH']}", "SHOAL": str(tools / "shoal"),
                       "MAKEFLAGS": "", "OMPI_MCA_rmaps_base_oversubscribe": "1"})
    script = "".join(text for _, text in blocks(page, "sh"))
    done = subprocess.run([*prefix, "bash", "-exc", script], cwd=folder, env=env, text=True,
                          timeout=900, capture_output=True, stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stderr[-3000:]
