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


def deps(folder, *groups, apt=None):
    """Run scripts/deps on a machine that has nothing, but perhaps an apt that lacks one package."""
    for tool in "bash", "sh", "dirname", "env":
        (folder / tool).symlink_to(shutil.which(tool))
    if apt:
        mock = f'case "$*" in *{apt}*) exit 100;; esac; echo "did $*"'
        for tool, text in {"apt-get": mock, "apt-cache": "echo known", "sudo": '"$@"'}.items():
            (folder / tool).write_text(f"#!/bin/sh\n{text}\n")
            (folder / tool).chmod(0o755)
    return subprocess.run([ROOT / "scripts/deps", *groups], text=True, capture_output=True,
                          env={"PATH": str(folder), "PYTHON": "/bin/false"})


@pytest.mark.parametrize("apt", [None, "libcsv-dev"])
def test_what_cannot_be_installed_is_named(apt, tmp_path):
    done = deps(tmp_path, "build", apt=apt)
    assert done.returncode == 1 and "csv.h (Debian's libcsv-dev)" in done.stderr
    assert "Containerfile" in done.stderr


def test_an_optional_package_stops_nothing(tmp_path):
    done = deps(tmp_path, "test", apt="python3-segyio")
    assert done.returncode == 0 and re.search("did install .* python3-pytest", done.stdout)
    assert "without python3-segyio" in done.stdout


def make_one_object(folder, *settings):
    return call("make", "-C", ROOT, f"BUILD={folder}", *settings,
                folder / "generic/src/base/error.o")


def test_a_change_of_compiler_or_mpi_builds_anew_but_installing_does_not(tmp_path):
    wrapper = tmp_path / "mpicc.other"
    wrapper.write_text("#!/bin/sh\necho icc -I/other/include -Xlinker -rpath -Xlinker /o -lother\n")
    wrapper.chmod(0o755)
    other = f"MPICC={wrapper}"
    for settings in [], ["CC=gcc", "LDFLAGS=-Wl,-rpath,'$$ORIGIN'"], ["CC=gcc", other], [other]:
        assert "compile src" in make_one_object(tmp_path, *settings)
        assert "compile src" not in make_one_object(tmp_path, *settings)
    planned = call("make", "-n", "-C", ROOT, f"BUILD={tmp_path}", "install")
    assert "-isystem /other/include" in planned and "-Xlinker /o -lother" in planned
    assert "compile src/base/error.c" not in planned


def test_a_sleef_without_the_deterministic_functions_is_refused(tmp_path, capfd):
    (tmp_path / "sleef.h").write_text("double Sleef_expd1_u10purecfma(double);\n")
    with pytest.raises(subprocess.CalledProcessError):
        make_one_object(tmp_path, f"CPPFLAGS=-I{tmp_path}")
    assert "Use a SLEEF 3 release" in capfd.readouterr().err
