"""A private Slurm of one node, which lives in a temporary folder for the length of the tests.

Its daemons and srun listen on every interface, so `make test-slurm` starts the tests in a network
namespace of their own.
"""

import os
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from support import MPI_ENV, SHOAL, wait_for


def configuration(folder):
    host = socket.gethostname().split(".")[0]
    settings = {
        "ClusterName": "shoal", "SlurmctldHost": f"{host}(127.0.0.1)", "SlurmUser": "root",
        "AuthInfo": f"socket={folder}/munge,cred_expire=5", "MailProg": "/bin/true",
        "StateSaveLocation": folder, "SlurmdSpoolDir": folder / "spool", "TmpFS": folder,
        "SlurmctldPidFile": folder / "controller.pid", "SlurmdPidFile": folder / "node.pid",
        "ProctrackType": "proctrack/linuxproc", "TaskPlugin": "task/none",
        "SelectType": "select/cons_tres", "SelectTypeParameters": "CR_CPU",
        "SchedulerParameters": "sched_interval=1,batch_sched_delay=0",
        "SlurmdParameters": "config_overrides", "ReturnToService": 2, "KillWait": 5,
        "NodeName": f"{host} NodeAddr=127.0.0.1 CPUs=8",
        "PartitionName": "all Nodes=ALL Default=YES",
    }
    return "".join(f"{key}={value}\n" for key, value in settings.items())


def ask(*words):
    return subprocess.run(words, text=True, capture_output=True, timeout=60).stdout.strip()


@pytest.fixture(scope="session", autouse=True)
def slurm():
    assert os.geteuid() == 0 and not ask("ip", "route"), "start these with `make test-slurm`"
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    # Slurm's name look-ups fail unless some address other than 127.0.0.1 is configured.
    subprocess.run(["ip", "address", "add", "127.0.0.9/8", "dev", "lo"], check=True)

    with tempfile.TemporaryDirectory(dir="/tmp") as name:  # short, since it holds sockets
        folder = Path(name)
        folder.chmod(0o755)
        (folder / "spool").mkdir()
        (folder / "slurm.conf").write_text(configuration(folder))
        (folder / "key").touch(0o600)
        (folder / "key").write_bytes(os.urandom(64))
        os.environ.update(MPI_ENV, SLURM_CONF=str(folder / "slurm.conf"), SHOAL=str(SHOAL))

        daemons = [subprocess.Popen([
            "munged", "--foreground", f"--socket={folder}/munge", f"--key-file={folder}/key",
            f"--pid-file={folder}/munge.pid", f"--seed-file={folder}/seed"])]
        try:
            wait_for((folder / "munge").exists)
            daemons += [subprocess.Popen([daemon, "-D"]) for daemon in ("slurmctld", "slurmd")]
            wait_for(lambda: ask("sinfo", "-h", "-o", "%t") == "idle", pause=0.2)
            yield
            ask("scancel", "--user=root")
            wait_for(lambda: not ask("squeue", "-h"), pause=0.2)
        finally:
            for daemon in reversed(daemons):
                daemon.terminate()
                daemon.wait()
