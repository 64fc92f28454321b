"""A Slurm on the test hosts, with its controller on the first. It ends with them."""

import re
from pathlib import Path

from hosts import NAMES
from support import wait_for

CPUS = 4  # a node, whatever this machine has
EVERY_NODE = [f"--nodes={len(NAMES)}", "--ntasks-per-node=1"]

SETTINGS = {
    "ClusterName": "shoal", "SlurmctldHost": NAMES[0], "SlurmUser": "root", "MailProg": "/bin/true",
    "AuthInfo": "socket=/run/slurm/munge,cred_expire=10",  # a requeued job waits that long
    "StateSaveLocation": "/run/slurm", "SlurmctldPidFile": "/run/slurm/pid",
    "SlurmdSpoolDir": "/run/hosts/%n/spool", "SlurmdPidFile": "/run/hosts/%n/slurmd.pid",
    "TmpFS": "/run/hosts/%n",
    "ProctrackType": "proctrack/linuxproc", "TaskPlugin": "task/none",
    "SelectType": "select/cons_tres", "SelectTypeParameters": "CR_CPU",
    "SchedulerParameters": "sched_interval=1,batch_sched_delay=0",
    "SlurmdParameters": "config_overrides", "ReturnToService": 2, "MessageTimeout": 60,
    "NodeName": f"{','.join(NAMES)} CPUs={CPUS}",
    "PartitionName": "all Nodes=ALL Default=YES",
}

PREPARE = """
mkdir /run/slurm
printf %s "$1" > "$SLURM_CONF"
mungekey --keyfile=/run/slurm/key
munged --socket=/run/slurm/munge --key-file=/run/slurm/key --pid-file=/run/slurm/munge.pid \
    --seed-file=/run/slurm/seed --log-file=/run/slurm/munge.log
"""


class Slurm:
    def __init__(self, hosts, **settings):
        self.run = hosts.run
        hosts.env["SLURM_CONF"] = "/run/slurm/slurm.conf"
        lines = "".join(f"{key}={value}\n" for key, value in {**SETTINGS, **settings}.items())
        self.run("sh", "-ec", PREPARE, "sh", lines)
        self.daemons = [hosts.start("slurmctld", "-D")]
        self.daemons += [hosts.start("slurmd", "-D", host=name) for name in NAMES]
        wait_for(self._is_up, seconds=200, pause=0.2)

    def _is_up(self):
        for daemon in self.daemons:
            assert daemon.poll() is None, daemon.output()
        return self.run("sinfo", "-h", "-o", "%D %t", status=None) == f"{len(NAMES)} idle"

    def submit(self, *words, **options):
        """Call sbatch, and return the job's number."""
        return self.run("sbatch", "--parsable", *words, **options).splitlines()[-1]

    def wait(self):
        """Wait until no job is left in the queue."""
        wait_for(lambda: not self.run("squeue", "-h"), seconds=600, pause=2)

    def fact(self, job, name):
        return re.search(rf"\b{name}=(\S+)", self.run("scontrol", "show", "job", job))[1]

    def wait_for_restarts(self, job, count):
        """Wait until the job has been requeued that often."""
        def reached():
            assert self.run("squeue", "-h", "-j", job) or count == 0, "the job has ended"
            return int(self.fact(job, "Restarts")) >= count

        wait_for(reached, seconds=400, pause=2)

    def outcome(self, job):
        """Wait for the queue, and return the job's state and how often it was requeued."""
        self.wait()
        return self.fact(job, "JobState"), int(self.fact(job, "Restarts"))

    def log(self, job):
        path = Path(f"slurm-{job}.out")
        return path.read_text() if path.exists() else ""
