"""scripts/check-layers holds the includes to the ladder of docs/architecture.md."""

import shutil
import subprocess

import pytest

from support import ROOT


def check(root):
    return subprocess.run([ROOT / "scripts/check-layers", root], text=True, capture_output=True)


def test_the_tree_keeps_to_its_ladder():
    done = check(ROOT)
    assert (done.returncode, done.stdout) == (0, "")


@pytest.mark.parametrize("path, included, complaint", [
    ("src/plan/a.c", '"src/statistics/tally.h"', "not below it"),
    ("kernels/fleet/a.c", '"kernels/gateway/gateway.h"', "not below it"),
    ("kernels/transit/a.c", '"src/base/error.h"', "not below it"),
    ("src/plan/a.c", '"src/studies/list.h"', "only for"),
    ("src/cli/a.c", '"src/mpi/cluster.h"', "only for"),
    ("src/cli/a.c", "<mpi.h>", "belongs in"),
    ("src/new/a.c", '"src/base/error.h"', "not on the ladder"),
])
def test_an_include_off_the_ladder_is_named(path, included, complaint, tmp_path):
    for folder in ("docs", "src", "kernels", path.rsplit("/", 1)[0]):
        (tmp_path / folder).mkdir(parents=True, exist_ok=True)
    shutil.copy(ROOT / "docs/architecture.md", tmp_path / "docs")
    (tmp_path / path).write_text(f"#include {included}\n")
    done = check(tmp_path)
    assert done.returncode != 0 and done.stdout.startswith(f"{path}:1") and complaint in done.stdout
