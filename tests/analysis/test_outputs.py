"""`shoal report` and `shoal picks` replace what an output holds, and nothing else about it."""

import stat

import pytest

from recordings import traces_of, write_segy
from shoal.__main__ import main


@pytest.fixture
def recording(tmp_path):
    return str(write_segy(tmp_path / "a.sgy", traces_of([[30]])))


@pytest.mark.parametrize("command", ["picks", "report"])
def test_a_link_stays_a_link_and_its_file_keeps_its_mode(command, recording, made, tmp_path):
    target, link = tmp_path / "kept/earlier", tmp_path / "link"
    target.parent.mkdir()
    target.touch()
    target.chmod(0o606)
    link.symlink_to("kept/earlier")
    source = recording if command == "picks" else str(made("sobol"))
    assert main([command, source, "-o", str(link)]) == 0
    assert link.is_symlink() and list(target.parent.iterdir()) == [target]
    assert target.stat().st_size and stat.S_IMODE(target.stat().st_mode) == 0o606


@pytest.mark.parametrize("leads_to, status", [("new", 0), ("no folder/new", 2), ("link", 2)])
def test_a_link_to_no_file_stays_a_link(leads_to, status, recording, tmp_path):
    link = tmp_path / "link"
    link.symlink_to(leads_to)
    assert main(["picks", recording, "-o", str(link)]) == status
    assert link.is_symlink() and link.exists() == (status == 0)
