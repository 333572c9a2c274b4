"""Sweeps on a real Slurm of one node, which listens on loopback only and shares nothing with the system's."""

import getpass
import ipaddress
import os
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

PATH = f"{os.environ['PATH']}:/usr/sbin"
CONFIG = """
ClusterName=robustopt
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=test Nodes={host} Default=YES State=UP
"""


def obstacle():
    for program in ("munged", "slurmctld", "slurmd", "sbatch"):
        if not shutil.which(program, path=PATH):
            return f"{program} is not installed; .ci/run installs Slurm"
    if os.geteuid():
        return "slurmd needs root"
    if socket.gethostbyname(socket.gethostname()) != "127.0.0.1":
        return "Slurm listens on the address of the host's name, and here that is not 127.0.0.1"
    return None


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout.strip()


@pytest.fixture
def slurm(study, monkeypatch):
    if reason := obstacle():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with ExitStack() as stack:
        # Not under tmp_path, which is too long for the name of a socket.
        home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))
        with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as other:
            ports = one.getsockname()[1], other.getsockname()[1]
        host = socket.gethostname().partition(".")[0]
        (home / "slurm.conf").write_text(CONFIG.format(host=host, ports=ports, user=getpass.getuser(), home=home))
        monkeypatch.setenv("SLURM_CONF", str(home / "slurm.conf"))
        (home / "munge.key").touch(0o600)
        (home / "munge.key").write_bytes(os.urandom(128))
        (home / "spool").mkdir()

        def start(program, *arguments):
            log = stack.enter_context((study.folder / f"{program}.log").open("w"))
            daemon = subprocess.Popen([shutil.which(program, path=PATH), *arguments], stdout=log, stderr=log, cwd=home)
            stack.callback(daemon.wait, 60)
            stack.callback(daemon.terminate)
            return psutil.Process(daemon.pid)

        files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
        start("munged", "--foreground", "--force", *(f"--{flag}={home}/munge.{end}" for flag, end in files.items()))
        study.wait_for((home / "munge.socket").exists)
        daemons = start("slurmctld", "-D"), start("slurmd", "-D")
        study.wait_for(lambda: output_of("sinfo", "-h", "-o", "%t") == "idle")
        listening = [c.laddr.ip for each in daemons for c in each.net_connections() if c.status == psutil.CONN_LISTEN]
        assert listening and all(ipaddress.ip_address(address).is_loopback for address in listening)
        yield
        output_of("scancel", "--full", "--signal=KILL", "--partition=test")
        study.wait_for(lambda: not output_of("squeue", "-h"))


def test_a_slurm_sweep_is_cancelled_by_ctrl_c_and_resumes_to_the_same_results(slurm, study, undisturbed):
    on_slurm = "hydra/launcher=submitit_slurm", "hydra.launcher.timeout_min=10"
    study.hold_after(2)
    process = study.start(*on_slurm, "workers=3")
    study.wait_for(lambda: len(study.calls) == 4 or process.poll() is not None)
    assert sorted(output_of("squeue", "-h", "-r", "-o", "%t").split()) == ["PD", "R", "R"]
    stuck = [psutil.Process(int(pid)) for pid in set(study.calls)]
    assert all("SLURM_JOB_ID" in each.environ() for each in stuck)
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait(120) == 130
    study.wait_until_gone(stuck)
    study.wait_for(lambda: not output_of("squeue", "-h"))
    assert not (study.output / "report.html").exists()

    study.release()
    process = study.start(*on_slurm, "workers=1")
    out, err = process.communicate(timeout=300)
    assert (process.returncode, "6 jobs, 2 reused" in out) == (0, True), err
    assert study.table() == undisturbed.expected
