"""Trials and the swarm script on a real Slurm: two nodes, on the loopback of a network namespace of their own."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import harness
from test_trial import ODD, QUICK, read_rows, timeless, wait_until

os.environ["PATH"] += ":/usr/sbin:/sbin"
UNSHARE = ["unshare", "--net", "--uts"]
SWARM = harness.ROOT / "deploy/slurm/swarm.sh"
ENDLESS = ["--world", "rooms", "--clock", "real-time", "--period", "1000"]
NODES = ["one", "two"]
CONFIG = """
ClusterName=covey
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket={home}/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MessageTimeout=60
MailProg=/bin/true
StateSaveLocation={home}/state
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/%n.pid
SlurmdSpoolDir={home}/%n
NodeName=one NodeHostname=localhost NodeAddr=127.0.0.1 Port=7001 CPUs=2
NodeName=two NodeHostname=localhost NodeAddr=127.0.0.1 Port=7002 CPUs=2
PartitionName=all Nodes=ALL Default=YES State=UP
"""


def possible():
    return (os.geteuid() == 0 and all(map(shutil.which, ["munged", "slurmctld", "slurmd", "sbatch", "unshare", "ip"]))
            and subprocess.run([*UNSHARE, "true"], capture_output=True).returncode == 0)


def ask(*words, **options):
    return subprocess.run(words, capture_output=True, text=True, timeout=120, **options).stdout.strip()


def queue():
    return ask("squeue", "--noheader", "--format=%T")


@unittest.skipUnless("--isolated" in sys.argv, "needs slurm-wlm, munge, iproute2, and root with network namespaces")
class Slurm(harness.Case):
    @classmethod
    def start(cls, *words):
        with open(cls.home / "daemons.log", "a") as log:
            daemon = subprocess.Popen(["setpriv", "--pdeathsig", "TERM", *words], stdout=log, stderr=log)
        cls.addClassCleanup(daemon.wait)
        cls.addClassCleanup(daemon.terminate)

    @classmethod
    def setUpClass(cls):
        socket.sethostname("localhost")
        subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
        subprocess.run(["ip", "address", "add", "127.0.0.2/8", "dev", "lo"], check=True)  # or name look-ups fail
        home = cls.home = Path(tempfile.mkdtemp(prefix="covey-slurm-"))
        cls.addClassCleanup(shutil.rmtree, home)
        home.chmod(0o755)
        (home / "munge.key").touch(0o600)
        (home / "munge.key").write_bytes(os.urandom(128))
        (home / "slurm.conf").write_text(CONFIG.format(home=home))
        for name in [name for name in os.environ if name.startswith(("SLURM_", "SBATCH_"))]:
            del os.environ[name]
        os.environ.update(SLURM_CONF=str(home / "slurm.conf"), COVEY_BIN=str(harness.BUILD))
        cls.start("munged", "--foreground", f"--key-file={home}/munge.key", f"--socket={home}/munge.socket",
                  f"--pid-file={home}/munge.pid", f"--seed-file={home}/munge.seed")
        wait_until((home / "munge.socket").exists, 30)
        cls.start("slurmctld", "-D")
        for node in NODES:
            cls.start("slurmd", "-D", "-N", node)
        wait_until(lambda: ask("sinfo", "--noheader", "--format=%T %D") == "idle 2", 60)

    def setUp(self):
        super().setUp()
        self.addCleanup(wait_until, lambda: not queue())
        self.addCleanup(ask, "scancel", "--user=root")  # only this test's jobs are in this test's cluster

    def swarm(self, *words):
        return ask("sbatch", "--parsable", "--nodes=2", "--ntasks=3", SWARM, *words, cwd=self.folder)

    def finish(self, job):
        wait_until(lambda: not queue())
        fields = dict(field.partition("=")[::2] for field in ask("scontrol", "show", "job", job).split())
        return fields["ExitCode"], (self.folder / f"covey-swarm-{job}.log").read_text()

    def test_an_array_gives_the_rows_of_a_local_trial(self):
        grid = self.write("grid.yaml", QUICK + "robots: [1, 2]\nseed: [1, 2]")
        self.assertEqual(self.json("trial", grid, "--out", ODD, "--on", "slurm")["runs"], 4)
        self.covey("trial", grid, "--out", "here")
        rows = timeless(read_rows(self.folder / "here"))
        self.assertEqual(timeless(read_rows(self.folder / ODD)), rows)
        self.covey("trial", self.write("one.yaml", QUICK + "robots: 1\nseed: 1"), "--out", r"a\b%j", "--on", "slurm")
        self.assertEqual(timeless(read_rows(self.folder / r"a\b%j")), rows[:1])

    def test_a_rejected_job_is_explained(self):
        done = self.covey("trial", self.write("grid.yaml", QUICK), "--on", "slurm", status=1,
                          env={**os.environ, "SBATCH_PARTITION": "nowhere"})
        self.assertIn("Invalid partition", done.stderr)

    def endless_trial(self):
        grid = self.write("grid.yaml", "{world: rooms, clock: real-time, period: 1000}")
        trial = subprocess.Popen([harness.BUILD / "covey", "trial", grid, "--out", "out", "--on", "slurm"],
                                 cwd=self.folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        self.addCleanup(trial.kill)
        wait_until(lambda: list(self.folder.glob("out/runs/*/settings.yaml")))
        return trial

    def test_an_interruption_cancels_the_array(self):
        trial = self.endless_trial()
        trial.send_signal(signal.SIGINT)
        self.assertIn("is cancelled", trial.communicate(timeout=60)[1])
        wait_until(lambda: not queue())

    def test_a_cancelled_array_is_reported(self):
        trial = self.endless_trial()
        ask("scancel", "--name=covey-trial")
        trial.communicate(timeout=60)
        self.assertEqual(trial.returncode, 1)
        self.assertRegex(read_rows(self.folder / "out")[0]["error"], "ended without it|stopped|Terminated")

    def test_a_keyed_swarm_maps_as_covey_run_does(self):
        mission = self.write(ODD + ".yaml", QUICK)
        status, log = self.finish(self.swarm("5", ODD, mission, "--seed", "3"))
        self.assertEqual(status, "0:0", log)
        summary = json.loads((self.folder / ODD / "summary.json").read_text())
        alone = self.json("run", mission, "--seed", 3, "--robots", 5)
        for key in "robots", "steps", "map_digest", "replicas_match":
            self.assertEqual(summary[key], alone[key])
        self.assertEqual(list((self.folder / ODD).glob("keys*")), [])

    def test_a_swarm_needs_its_keys_and_cleans_up_when_cancelled(self):
        job = self.swarm("3", "out", *ENDLESS)
        log = self.folder / f"covey-swarm-{job}.log"
        wait_until(lambda: log.exists() and "coordinated at" in log.read_text())
        endpoint = log.read_text().split("coordinated at ")[1].split()[0]
        keys, = self.folder.glob("out/keys.*")
        self.assertEqual(keys.stat().st_mode & 0o077, 0)
        self.covey("keygen", "stranger")
        refusal = self.covey("agent", "--world", "rooms", "--connect", endpoint, "--key", "stranger.key",
                             "--server-key", keys / "coordinator.pub", status=1)
        self.assertIn("key", refusal.stderr)
        ask("scancel", job)
        self.finish(job)
        self.assertFalse(keys.exists())
        self.assertTrue((self.folder / "out/summary.json").exists())

    def test_a_swarm_with_a_bad_flag_ends_at_once(self):
        status, log = self.finish(self.swarm("3", "out", "--world", "roms"))
        self.assertEqual(status, "2:0", log)
        self.assertIn('"rooms"', log)
        self.assertEqual(list(self.folder.glob("out/keys*")), [])


if __name__ == "__main__":
    if "--isolated" in sys.argv:
        sys.argv.remove("--isolated")
    elif possible():
        os.execvp("unshare", [*UNSHARE, sys.executable, "-B", *sys.argv, "--isolated"])
    harness.main()
