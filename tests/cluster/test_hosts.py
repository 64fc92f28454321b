"""The test hosts themselves, and mpirun across them."""

from pathlib import Path

import pytest

from campaigns import OUTPUT, assert_undisturbed, slow_campaign, wait_for_work
from hosts import ADDRESSES, NAMES, Hosts, mpirun
from support import experiment, wait_for


def test_the_hosts_have_a_route_only_to_each_other(hosts):
    assert hosts.run("ip", "route", host="switch") == ""
    for name in NAMES:
        assert hosts.run("hostname", host=name) == name
        routes = hosts.run("ip", "route", host=name).splitlines()
        assert [route.split()[0] for route in routes] == ["192.0.2.0/24"]


def test_a_host_can_be_cut_off_and_reconnected(hosts):
    def knock(host, seconds):
        return hosts.run("timeout", seconds, "bash", "-c", f": < /dev/tcp/{ADDRESSES[host]}/9",
                         env={"LC_ALL": "C"}, status=None)

    hosts.cut_off("node3")
    assert knock("node3", 2) == "" and "refused" in knock("node2", 60)
    hosts.reconnect("node3")
    assert "refused" in knock("node3", 60)


def test_everything_ends_with_the_hosts():
    hosts = Hosts()
    hosts.run("setsid", "--fork", "tail", "-f", "/dev/null", host="node2")
    wait_for(lambda: hosts.processes("tail"))
    pid, = hosts.processes("tail")
    hosts.close()
    assert not Path(f"/proc/{pid}").exists()


@pytest.mark.parametrize("each", [1, 2])
def test_one_answer_under_mpirun(each, hosts, folder):
    path = experiment(folder, "avoidance", 200, "sensor_noise = sweep(0.1, 0.2)")
    hosts.run(*mpirun("run", path, "-o", OUTPUT, "--threads", 1, each=each))
    assert assert_undisturbed(path).ranks == 3 * each


def test_each_rank_is_on_its_host(hosts):
    hosts.start(*mpirun("run", *slow_campaign()))
    wait_for_work()
    for number, name in enumerate(NAMES):
        assert hosts.processes("shoal", name) == [hosts.rank(number)]
