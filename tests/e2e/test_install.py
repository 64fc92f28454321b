"""Installed from the archive and from a clone, with the sources gone, Shoal does its job."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from support import ROOT, environment, shoal

pytestmark = pytest.mark.extra


def call(*words, **options):
    # A user's own shell: nothing of the make or the Python that runs these tests.
    unset = {"MAKEFLAGS", "MAKELEVEL", "MFLAGS", "BUILD", "PYTHONPATH", "SHOAL"}
    env = {key: value for key, value in environment(options.pop("env", None)).items()
           if key not in unset}
    return subprocess.run([str(word) for word in words], env=env, text=True, check=True,
                          stdout=subprocess.PIPE, **options).stdout


def unpack_archive(folder):
    call("make", "-C", ROOT, "dist", f"BUILD={folder}")
    call("tar", "-xf", next(folder.glob("shoal-*.tar.gz")), "-C", folder)
    return next(path for path in folder.glob("shoal-*") if path.is_dir())


def clone(folder):
    call("git", "clone", "-q", ROOT.as_uri(), folder / "clone")
    return folder / "clone"


@pytest.mark.parametrize("fetch", [unpack_archive, clone])
def test_install_run_report_and_uninstall(fetch, tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    source, prefix, stage = fetch(tmp_path), tmp_path / "où c est", tmp_path / "stage"
    make = ["make", "-C", source, "CFLAGS=-O0", f"PYTHON={sys.executable}"]
    call(*make, "install", f"PREFIX={prefix}")
    call(*make, "install", f"DESTDIR={stage}")
    assert (stage / "usr/local/bin/shoal").exists()
    assert "prefix=/usr/local\n" in (stage / "usr/local/lib/pkgconfig/shoal.pc").read_text()
    call(*make, "uninstall", f"DESTDIR={stage}")
    assert not [path for path in stage.rglob("*") if not path.is_dir()]
    shutil.rmtree(source)

    share = prefix / "share/shoal"
    here = {"cwd": tmp_path, "env": {"RANKS": "2", "PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig"}}
    call(share / "jobs/local.sh", share / "experiments/avoidance-standard-mix.ini", "--runs", 16,
         "-o", "mix.nc", **here)
    call(prefix / "bin/shoal", "report", "mix.nc", "-o", "mix.html", **here)
    assert "avoided" in (tmp_path / "mix.html").read_text()

    flags = shlex.split(call("pkg-config", "--cflags", "shoal", encoding="latin-1", **here))
    flags = [os.fsdecode(flag.encode("latin-1")) for flag in flags]  # it escapes single bytes
    call("cc", "-shared", "-fPIC", *flags, share / "examples/drift.c", "-o", "drift.so", "-lm",
         **here)
    assert "drift" in call(prefix / "bin/shoal", "studies", "--plugin", "drift.so", **here)
    assert "replay" in call("man", "-l", prefix / "share/man/man1/shoal.1")


def test_the_man_page_and_completion_know_every_command_and_option():
    page = (ROOT / "packaging/shoal.1").read_text().replace("\\-", "-")
    for name in re.findall(r"^  (\w+)", shoal("--help").stdout, re.M):
        assert re.search(rf"^\.BI? {name}\b", page, re.M)
        if name not in ("report", "picks"):
            assert all(flag in page for flag in re.findall(r"--[a-z-]+", shoal(name, "-h").stdout))

    def complete(*words):
        script = ('source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
                  '_shoal "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"')
        return call("bash", "-c", script, "-", ROOT / "packaging/shoal.bash",
                    shoal("--version").args[0], *words).split()

    assert complete("su") == ["summary"]
    assert complete("run", "--t") == ["--threads", "--time-limit"]
    assert complete("describe", "st") == ["streamer"]


def test_without_apt_what_is_missing_is_named(tmp_path):
    for tool in "bash", "sh", "dirname":
        (tmp_path / tool).symlink_to(shutil.which(tool))
    done = subprocess.run([ROOT / "scripts/deps", "build"], env={"PATH": str(tmp_path)}, text=True,
                          capture_output=True)
    assert done.returncode == 1 and "netcdf.h (Debian's libnetcdf-dev)" in done.stderr
