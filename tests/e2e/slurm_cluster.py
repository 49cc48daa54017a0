"""A real Slurm of one node, in network and process namespaces of its own. It needs root."""

import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from harness import TIMEOUT, wait_until

# Slurm holds a requeued job back for cred_expire seconds.
CONFIGURATION = """
ClusterName=test
SlurmctldHost=localhost
SlurmUser=root
AuthInfo=socket={folder}/munge.socket,cred_expire=5
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SlurmdParameters=config_overrides
MessageTimeout=2
KillWait=5
ReturnToService=2
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
NodeName=localhost CPUs=4 RealMemory=4000
PartitionName=main Nodes=localhost Default=YES
PartitionName=other Nodes=localhost
"""

# The second address is there because getaddrinfo() gives nothing on a host that has only
# 127.0.0.1. The controller stays down while the file `away` exists.
BOOT = """
set -e
ip link set lo up
ip address add 127.0.0.2/8 dev lo
hostname localhost
mkdir small
mount -t tmpfs -o size=4m small small
munged --force --key-file=munge.key --socket="$PWD/munge.socket" --pid-file="$PWD/munge.pid" \
    --log-file="$PWD/munge.log" --seed-file="$PWD/munge.seed"
slurmd -D -N localhost &
while :; do
    [ -e away ] || slurmctld -D || true
    sleep 0.1
done
"""


class Cluster:
    """`env` makes a daemon use it. Every call of a Slurm command is recorded in `calls`."""

    def __enter__(self):
        # A socket's path must be short.
        self.folder = Path(tempfile.mkdtemp(prefix="slurm-"))
        self.calls = self.folder / "calls"
        configuration = self.folder / "slurm.conf"
        configuration.write_text(CONFIGURATION.format(folder=self.folder))
        (self.folder / "munge.key").write_bytes(os.urandom(128))
        (self.folder / "munge.key").chmod(0o600)
        self.env = {"SLURM_CONF": str(configuration),
                    "PATH": f"{self.folder}/bin:{os.environ['PATH']}:/usr/sbin"}
        with open(self.folder / "log", "w") as log:
            self.process = subprocess.Popen(
                ["unshare", "--net", "--uts", "--pid", "--mount-proc", "--kill-child",
                 "sh", "-c", BOOT],
                cwd=self.folder, env={**os.environ, **self.env}, stdout=log, stderr=log)
        try:
            self.wrap_commands()
            self.wait_until_up()
        except BaseException:
            print((self.folder / "log").read_text())
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        shutil.rmtree(self.folder, ignore_errors=True)

    def wrap_commands(self):
        wait_until((self.folder / "munge.socket").exists, "munge")
        (self.folder / "bin").mkdir()
        for name in "sbatch", "squeue", "scancel", "scontrol", "sinfo":
            wrapper = self.folder / "bin" / name
            wrapper.write_text(
                f'#!/bin/sh\necho {name} "$@" >> {shlex.quote(str(self.calls))}\n'
                f'exec nsenter --net --target {self.process.pid} {shutil.which(name)} "$@"\n')
            wrapper.chmod(0o755)

    def run(self, *command, check=True):
        done = subprocess.run(list(map(str, command)), env={**os.environ, **self.env}, text=True,
                              capture_output=True, timeout=TIMEOUT)
        assert done.returncode == 0 or not check, done.stderr
        return done.stdout

    def wait_until_up(self):
        def node_is_up():
            return self.run("sinfo", "-h", "-p", "main", "-o", "%t", check=False).strip() in (
                "idle", "mix", "alloc")

        wait_until(node_is_up, "the node")

    def small_disk(self):
        """A folder on a disk of 4 MiB that the node sees, that folder as seen from here, and a
        wrapper that lets a daemon see it."""
        folder, pid = self.folder / "small", self.process.pid
        return folder, Path(f"/proc/{pid}/root{folder}"), [
            "nsenter", "--mount", "--target", pid, "unshare", "--mount-proc"]

    def stop_controller(self):
        (self.folder / "away").touch()
        self.run("scontrol", "shutdown", "slurmctld")

    def start_controller(self):
        (self.folder / "away").unlink(missing_ok=True)
        self.wait_until_up()

    def states(self, job):
        """The state of each Slurm job that there has been for one of ours."""
        lines = self.run("squeue", "-h", "--states=all", "-o", "%j %T").splitlines()
        return [line.split()[1] for line in lines if job["id"] in line]
