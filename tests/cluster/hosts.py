"""Three hosts on a network of their own, made of Linux namespaces.

The hosts share the file system, but each has its own name, network stack and /dev/shm. Their switch
is in a namespace that has no other interface, so no packet can leave. They all lie in one PID
namespace, whose first process ends when the test closes its input or dies; the kernel then kills
the rest.
"""

import contextlib
import os
import signal
import subprocess
import tempfile
from pathlib import Path

from support import SHOAL

NAMES = ("node1", "node2", "node3")
ADDRESSES = {name: f"192.0.2.{number}" for number, name in enumerate(NAMES, 1)}
RANK_VARIABLES = ("OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID")

# A private /run hides this machine's daemons, and has room for the hosts' sockets.
SWITCH = """
mount -t tmpfs -o mode=755 tmpfs /run
mkdir /run/hosts
printf %s "$1" > /run/hosts/names
mount --bind /run/hosts/names /etc/hosts
printf %s "$2" > /run/hosts/remote-shell
chmod +x /run/hosts/remote-shell
ip link add switch up type bridge
nft add table bridge switch
nft add set bridge switch cut '{ type ifname; }'
nft add chain bridge switch frames '{ type filter hook forward priority 0; }'
nft add rule bridge switch frames ether type ip iifname @cut drop
nft add rule bridge switch frames ether type ip oifname @cut drop
echo ready
cat
"""

HOST = """
hostname "$1"
mount -t tmpfs tmpfs /dev/shm
mkdir "/run/hosts/$1"
echo $$ > "/run/hosts/$1/pid"
ip link add eth0 type veth peer name "$1" netns 1
nsenter --target 1 --net ip link set "$1" master switch up
ip address add "$2/24" dev eth0
ip link set eth0 up
ip link set lo up
echo ready
exec sleep infinity
"""

# What mpirun takes for ssh.
REMOTE_SHELL = """#!/bin/sh
pid=$(cat "/run/hosts/$1/pid")
shift
exec nsenter --target "$pid" --net --uts --mount sh -c "$*"
"""

ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_plm_rsh_agent": "/run/hosts/remote-shell",
    "PRTE_MCA_plm_ssh_agent": "/run/hosts/remote-shell",  # Open MPI 5
    "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader,tcp",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_rtc": "^hwloc",  # it shares the topology through a file at a fixed address
    "TMPDIR": "/dev/shm",  # which is each host's own
}


def process_file(pid, name):
    return Path(f"/proc/{pid}/{name}").read_bytes().decode(errors="replace")


def environment_of(pid):
    return dict(entry.partition("=")[::2] for entry in process_file(pid, "environ").split("\0"))


class Hosts:
    """Commands run in the test's current folder. Process ids are as the test sees them."""

    def __init__(self):
        self.env = dict(ENVIRONMENT)
        self._started, self._pids = [], {}
        names = "127.0.0.1 localhost\n" + "".join(f"{ADDRESSES[n]} {n}\n" for n in NAMES)
        self._pids["switch"] = self._make(
            ["unshare", "--net", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"],
            SWITCH, names, REMOTE_SHELL)
        for name in NAMES:
            self._pids[name] = self._make(
                [*self._enter("switch"), "unshare", "--net", "--uts", "--mount"],
                HOST, name, ADDRESSES[name])

    def _make(self, launcher, script, *words):
        process = subprocess.Popen([*launcher, "sh", "-ec", script, "sh", *words], text=True,
                                   stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._started.append(process)
        assert process.stdout.readline() == "ready\n", "cannot make the hosts, which needs root"
        return int(subprocess.check_output(["pgrep", "--parent", str(process.pid)]))

    def _enter(self, host):
        return ["nsenter", f"--target={self._pids[host]}", "--net", "--uts", "--mount", "--pid",
                f"--wd={os.getcwd()}"]

    def prefix(self, host=NAMES[0], env=None):
        """The words that put a command on a host, away from any Slurm job that runs the tests."""
        unset = [f"--unset={name}" for name in os.environ
                 if name.startswith(("SLURM", "SBATCH", "SRUN", "OMP_"))]
        settings = [f"{name}={value}" for name, value in {**self.env, **(env or {})}.items()]
        return ["env", *unset, *settings, *self._enter(host)]

    def close(self):
        """End every process on the hosts."""
        self._started[0].stdin.close()
        for process in reversed(self._started):
            process.send_signal(signal.SIGCONT)  # nsenter stops when its command does
            process.wait()

    def start(self, *words, host=NAMES[0], env=None):
        """Start a command on a host without waiting for it."""
        process = Command([*self.prefix(host, env), *map(str, words)])
        self._started = [each for each in self._started if each.returncode is None] + [process]
        return process

    def run(self, *words, status=0, **options):
        """Run a command on a host, check its exit status (None: any) and return its output."""
        return self.start(*words, **options).finish(status)

    def processes(self, name, host=None):
        """The living processes of that name, on one host or on all."""
        found = subprocess.run(
            ["pgrep", "--exact", name, "--runstates", "D,R,S,T,t", "--ns",
             str(self._pids[host or "switch"]), "--nslist", "uts" if host else "pid"],
            capture_output=True)
        assert found.returncode in (0, 1), found.stderr
        return [int(pid) for pid in found.stdout.split()]

    def rank(self, number):
        """The process of the one rank of that number."""
        found = []
        for pid in self.processes(SHOAL.name):
            with contextlib.suppress(FileNotFoundError, ProcessLookupError):
                env = environment_of(pid)
                if next((env[key] for key in RANK_VARIABLES if key in env), None) == str(number):
                    found.append(pid)
        assert len(found) == 1, f"rank {number} is {found}"
        return found[0]

    def cut_off(self, host):
        """Drop the host's packets without a word. It still reaches the files."""
        self.run("nft", f"add element bridge switch cut {{ {host} }}", host="switch")

    def reconnect(self, host):
        self.run("nft", f"delete element bridge switch cut {{ {host} }}", host="switch")


class Command(subprocess.Popen):
    """A command on a host. This is only its wrapper: to signal it, see `Hosts.processes`."""

    def __init__(self, words):
        self.log = tempfile.TemporaryFile("a+", errors="replace")
        super().__init__(words, stdin=subprocess.DEVNULL, stdout=self.log, stderr=self.log)

    def output(self):
        """Its standard output and error so far."""
        self.log.seek(0)
        return self.log.read()

    def finish(self, status=0, seconds=300):
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.wait(seconds)
        assert self.returncode is not None and status in (None, self.returncode), self.output()
        return self.output().strip()


def mpirun(*words, each=1):
    """The command that runs shoal with `each` ranks on every host, numbered host by host."""
    return ["mpirun", "--host", ",".join(f"{name}:{each}" for name in NAMES), "--bind-to", "none",
            "-n", len(NAMES) * each, SHOAL, *words]
