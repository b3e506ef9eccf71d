"""For tests of the running service: programs in the background, and a peer that speaks the protocol by hand."""

import functools
import re
import runpy
import subprocess
import tempfile
import time
import types
from pathlib import Path

import zmq
import zmq.auth

import harness

PATIENCE = 60  # seconds: long, for a busy machine under sanitizers
WORLD = ["--world", "rooms"]
SLOW_MISSION = [*WORLD, "--clock", "real-time", "--period", 0.05, "--until", 1]


@functools.cache
def protocol():
    with tempfile.TemporaryDirectory() as folder:
        source = harness.ROOT / "proto" / "covey" / "v1"
        subprocess.run(["protoc", f"-I{source}", f"--python_out={folder}", "covey.proto"], check=True)
        return types.SimpleNamespace(**runpy.run_path(f"{folder}/covey_pb2.py"))


def envelope(**fields):
    return protocol().Envelope(**{"version": 1, **fields}).SerializeToString()


def hello(name="", instance=1, **fields):
    lidar = {"pattern": "LIDAR", "columns": 8, "rows": 1, "width": 3, "range": 2}
    return envelope(hello={"name": name, "instance": instance, "sensors": [lidar], **fields})


class Program:
    """Runs until the test ends, at the latest."""

    def __init__(self, case, program, *words):
        with tempfile.NamedTemporaryFile(dir=case.folder, suffix=".log", delete=False) as log:
            self.log = Path(log.name)
            self.process = subprocess.Popen([harness.BUILD / program, *map(str, words)], cwd=case.folder, stdout=log,
                                            stderr=log)
        case.addCleanup(self.kill)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def said(self):
        return self.log.read_text(errors="replace")

    def wait(self):
        return self.process.wait(PATIENCE)

    def peak_megabytes(self):
        return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())[1]) / 1024


class Peer:
    def __init__(self, case, key=None, **options):
        context = zmq.Context()
        case.addCleanup(context.destroy, linger=0)
        self.socket = context.socket(zmq.DEALER)
        for name, value in {"linger": 0, "rcvtimeo": PATIENCE * 1000, "sndtimeo": PATIENCE * 1000, **options}.items():
            setattr(self.socket, name, value)
        if key:
            self.socket.curve_publickey, self.socket.curve_secretkey = zmq.auth.load_certificate(
                case.folder / f"{key}.key")
            self.socket.curve_serverkey = zmq.auth.load_certificate(case.folder / "base.pub")[0]
        self.events = self.socket.get_monitor_socket(zmq.EVENT_DISCONNECTED)
        case.addCleanup(self.socket.close)
        case.addCleanup(self.events.close)
        self.socket.connect(case.endpoint)

    def receive(self, kind):
        """The next message of this kind."""
        while True:
            message = protocol().Envelope.FromString(self.socket.recv())
            if message.WhichOneof("body") == kind:
                return getattr(message, kind)

    def ask(self, message, kind):
        self.socket.send(message)
        return self.receive(kind)

    def is_cut(self, seconds=PATIENCE):
        return bool(self.events.poll(1000 * seconds))


class Case(harness.Case):
    def until(self, condition, what):
        """Returns the condition's first true value."""
        deadline = time.monotonic() + PATIENCE
        while not (value := condition()):
            self.assertLess(time.monotonic(), deadline, f"waited in vain for {what}")
            time.sleep(0.02)
        return value

    def hear(self, program, pattern):
        return self.until(lambda: re.search(pattern, program.said()) or self.assertIsNone(
            program.process.poll(), program.said()), pattern)

    def serve(self, *words, listen="127.0.0.1:0"):
        self.server = Program(self, "coveyd", "--listen", listen, "--threads", 1, *words)
        self.endpoint = self.hear(self.server, r"listening on (\S+)\n")[1]

    def join(self, *words):
        return Program(self, "covey", "agent", "--connect", self.endpoint, *words)

    def tell(self, *words, **options):
        return self.json(*words, "--connect", self.endpoint, **options)

    def await_status(self, condition, what, *words):
        return self.until(lambda: condition(report := self.tell("status", *words)) and report, what)

    def assert_refusal(self, refusal, code, saying):
        self.assertEqual(protocol().Refusal.Code.Name(refusal.code), code, refusal.reason)
        self.assertIn(saying, refusal.reason)
