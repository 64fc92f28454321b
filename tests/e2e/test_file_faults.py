"""A file call that fails is never taken for damage, and costs no run.

strace makes one system call fail at a time, in Shoal and in the libraries under it.
"""

import collections
import os
import re
import shutil
import stat
import struct
import subprocess
import zlib

import pytest
import xarray as xr

from support import (assert_same, command, environment, experiment, journal_of, records, run, shoal,
                     start, wait_for)


def runs_in(journal):
    return sum(count for _, _, count in records(journal))


class Scene:
    """A folder that can be laid out again and again, and the command that must finish it."""

    def __init__(self, folder, kind):
        self.folder, self.saved = folder / "work", folder / "saved"
        self.folder.mkdir()
        self.output = self.folder / "r.nc"
        self.journal = journal_of(self.output)
        settings = "store = summary\nprecision = y 0.3" if kind == "summary" else ""
        path = experiment(self.folder, "ishigami", 900, "a = sweep(1, 7)", settings)
        self.expected = run(path, folder / "expected.nc")
        self.words = ["run", path, "-o", self.output, "--threads", 1]
        if kind == "merge":
            shards = [self.folder / f"{index}.nc" for index in range(2)]
            for index, shard in enumerate(shards):
                run(path, shard, "--shard", f"{index}/2")
            self.words = ["merge", *shards, "-o", self.output]
        elif kind != "fresh":  # a result to extend, and a journal that holds more, with a torn tail
            self.words.append("--quiet")  # "fresh" covers the reads of the printed summary
            shoal(*self.words, "--runs", 200)
            self.traced("-e", "inject=rename,renameat,renameat2:error=EIO", more=["--runs", 400])
            self.journal.write_bytes(self.journal.read_bytes() + b"SHOL and no more" * 9)
        self.runs_before = runs_in(self.journal)
        shutil.copytree(self.folder, self.saved)

    def lay_out(self):
        shutil.rmtree(self.folder)
        shutil.copytree(self.saved, self.folder)

    def traced(self, *options, more=()):
        paths = [*self.folder.iterdir(), self.output, self.journal, f"{self.output}.writing",
                 self.folder, f"{self.folder}/."]
        log = self.folder.parent / "calls"
        done = subprocess.run(
            ["strace", "-y", "-o", log, *[f"--trace-path={path}" for path in paths], *options,
             *command(*self.words, *more)],
            env=environment({"SHOAL_BLOCK_RUNS": "300"}), text=True, capture_output=True)
        return done, log.read_text()

    def calls(self):
        """The name and count of each call."""
        done, log = self.traced()
        assert done.returncode == 0, done.stderr
        counts = collections.Counter(re.findall(rf"^(\w+)\(.*?{re.escape(str(self.folder))}", log,
                                                re.M))
        return [(name, count + 1) for name in sorted(counts) for count in range(counts[name])]

    def is_finished(self):
        return self.output.exists() and xr.load_dataset(self.output).runs == self.expected.runs

    def survive(self, name, count):
        self.lay_out()
        done, log = self.traced("-e", f"inject={name}:error=EIO:when={count}")
        told = f"{name} {count}: {done.stderr}"
        assert "(INJECTED)" in log, told
        assert done.returncode in (0, 1), told
        assert not re.search("--force|damaged,|found damage|different", done.stderr), told
        assert done.returncode == 0 or "Input/output error" in done.stderr, told
        if not self.is_finished():
            assert done.returncode == 1 and runs_in(self.journal) >= self.runs_before, told
        if self.words[0] == "run" or not self.output.exists():
            shoal(*self.words)
        assert_same(self.expected, xr.load_dataset(self.output))


@pytest.mark.extra
@pytest.mark.parametrize("kind", ["fresh", "runs", "summary", "merge"])
def test_each_file_call_fails_in_turn(kind, tmp_path):
    scene = Scene(tmp_path, kind)
    calls = scene.calls()
    assert {"pread64", "pwrite64", "fsync", "ftruncate", "openat"} <= {name for name, _ in calls}
    for name, count in calls:
        scene.survive(name, count)


def interrupted(words, journal):
    process = start(*words, "--threads", 1, env={"SHOAL_BLOCK_RUNS": "5"})
    wait_for(lambda: len(records(journal)) > 4)
    process.terminate()
    process.communicate()


@pytest.mark.parametrize("keeps_opening", [True, False])
def test_a_journal_spoiled_by_another_build_resumes(keeps_opening, tmp_path, probe):
    path, output = experiment(tmp_path, "probe", 300, "delay = 3"), tmp_path / "r.nc"
    words, journal = ["run", path, *probe, "-o", output], journal_of(output)
    interrupted(words, journal)
    data = bytearray(journal.read_bytes())
    blocks = records(journal)
    begin, end, count = blocks[2]
    data[begin + 8] ^= 1  # another campaign's checksum, and other values
    data[begin + 48:begin + 56] = struct.pack("<d", 123)
    data[begin + 40:begin + 44] = struct.pack("<I", zlib.crc32(data[begin + 48:end]))
    data[begin + 44:begin + 48] = struct.pack("<I", zlib.crc32(data[begin:begin + 44]))
    journal.write_bytes(data[0 if keeps_opening else blocks[0][1]:])
    good = runs_in(journal) - count

    message = shoal(*words, "--threads", 16).stderr
    assert "left out 1 block" in message and f"resuming: {good} runs" in message
    assert_same(run(path, tmp_path / "s.nc", *probe, "--threads", 16), xr.load_dataset(output))


@pytest.mark.parametrize("mode", [0o600, 0o444, 0o664])
def test_a_replaced_result_keeps_its_link_and_its_mode(mode, tmp_path, probe):
    path = experiment(tmp_path, "probe", 3, "delay = 3")
    (tmp_path / "store").mkdir()
    link, target = tmp_path / "r.nc", tmp_path / "store/kept.nc"
    link.symlink_to("store/kept.nc")
    words = ["run", path, *probe, "-o", link]
    shoal(*words)
    target.chmod(mode)
    if os.geteuid() == 0:
        os.chown(target, 1234, 5678)
    owners = target.stat().st_uid, target.stat().st_gid

    interrupted([*words, "--runs", 300], journal_of(link))
    assert stat.S_IMODE(journal_of(link).stat().st_mode) == mode | 0o600
    for more in ["--runs", 300, "--threads", 16], ["--runs", 4, "--force"]:
        shoal(*words, *more)
        assert link.is_symlink() and xr.load_dataset(target).runs == more[1]
        assert stat.S_IMODE(target.stat().st_mode) == mode
        assert (target.stat().st_uid, target.stat().st_gid) == owners
    assert list(target.parent.iterdir()) == [target]

    link.unlink()
    link.symlink_to("r.nc")
    assert "symbolic links" in shoal(*words, status=2).stderr
