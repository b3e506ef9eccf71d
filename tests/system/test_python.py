"""The Python package against coveyd."""

import json
import math
import re
import shutil
import socket
import subprocess
import sys
import threading
import time

from harness import ROOT, Case, main
from python_robot import LASER, PACKAGE, ROOMS_START, covey, explore, np, start_coordinator, true_world

import zmq  # isort: skip (python_robot puts covey on the path)
from covey._wire import Envelope  # isort: skip

OPEN = np.full(LASER.columns, math.inf)
HOME = (0.05, 0.05, 0)


class Relay(threading.Thread):
    """Stands between a robot and its coordinator, and passes on whatever `change` returns for each envelope."""

    def __init__(self, case, endpoint, change):
        super().__init__()
        self.context, self.behind, self.change, self.running = zmq.Context(), endpoint, change, True
        self.front = self.context.socket(zmq.ROUTER)
        self.endpoint = f"tcp://127.0.0.1:{self.front.bind_to_random_port('tcp://127.0.0.1')}"
        self.start()
        case.addCleanup(self.join)
        case.addCleanup(setattr, self, "running", False)

    def run(self):
        backs = {}
        while self.running:
            ready = zmq.select([self.front, *backs.values()], [], [], 0.05)[0]
            if self.front in ready:
                peer, frame = self.front.recv_multipart()
                if peer not in backs:
                    backs[peer] = self.context.socket(zmq.DEALER)
                    backs[peer].connect(self.behind)
                for message in self.change(Envelope.FromString(frame)):
                    backs[peer].send(message.SerializeToString())
            for peer, back in backs.items():
                for message in self.change(Envelope.FromString(back.recv())) if back in ready else ():
                    self.front.send_multipart([peer, message.SerializeToString()])
        self.context.destroy(linger=0)


class Package(Case):
    def test_the_schema_is_that_of_the_proto_file(self):
        command = re.search(r"protoc .*", (PACKAGE / "covey" / "_wire.py").read_text())[0]
        words = command.split()
        stored, words[4] = ROOT / words[4], self.folder / "fresh"
        subprocess.run(words, cwd=ROOT, check=True)
        self.assertTrue(stored.read_bytes() == words[4].read_bytes(), f"the schema is out of date; run: {command}")

    def test_installs_into_a_venv_and_runs_the_example(self):
        shutil.copytree(PACKAGE, self.folder / "client" / "python")
        example = shutil.copy(ROOT / "examples" / "robot.py", self.folder)
        self.assertLess(len((self.folder / "robot.py").read_text().splitlines()), 40)

        def run(*words):
            return subprocess.run(words, cwd=self.folder, check=True, stdout=subprocess.PIPE, text=True).stdout

        run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
        run("venv/bin/python", "-m", "pip", "install", "--no-build-isolation", "--no-index", "./client/python[map]")
        shutil.rmtree(self.folder / "client")
        self.assertTrue(list(self.folder.glob("venv/lib/*/site-packages/covey/py.typed")))
        self.assertIn("--connect", run("venv/bin/covey-ros1", "--help"))
        outcome, area = run("venv/bin/python", example, start_coordinator(self).endpoint).split()[:2]
        self.assertEqual(outcome, "explored:")
        self.assertAlmostEqual(float(area), 10 * 6 - 0.4 * 4.8, delta=0.3)


class Missions(Case):
    def join(self, endpoint, sensors=LASER, **options):
        robot = covey.Robot(sensors, endpoint, **{"timeout": 60, **options})
        self.addCleanup(robot.close)
        return robot

    def rooms(self, *flags):
        return start_coordinator(self, "--world", "rooms", "--exit-when-done", "--json", *flags)

    def test_reaches_the_target_with_a_true_replica(self):
        world, coordinator = true_world(self), self.rooms("--until", 0.5)
        with self.join(coordinator.endpoint, stride=10, keep_map=True) as robot:
            explore(robot, world, ROOMS_START)
        summary, shared = json.loads(coordinator.stdout.readline()), robot.map()
        self.assertEqual((robot.outcome, summary["replicas_match"]), ("target", True))
        self.assertEqual(f"{shared.digest:016x}", summary["map_digest"])
        self.assertEqual(world.errors(shared.cells, shared.resolution, shared.origin), 0)
        self.assertGreaterEqual(np.sum(shared.cells < 0), 0.5 * world.free.sum())

    def test_the_planner_in_the_manual_explores(self):
        world, coordinator = true_world(self), self.rooms("--until", 0.4, "--max-steps", 100)
        code = re.search(r"## Your own planner.*?```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.S)
        robot = self.join(coordinator.endpoint, stride=5)
        robot.observe(ROOMS_START, world.scan(*ROOMS_START))

        def drive(path, pose):
            x, y, _, yaw = path[-1] if len(path) else pose
            return (x, y, yaw), world.scan(x, y, yaw)

        exec(code[1], {"robot": robot, "np": np, "drive": drive})
        self.assertEqual(robot.outcome, "target")

    def test_scores_candidates_and_grants_the_chosen_one(self):
        robot = self.join(start_coordinator(self).endpoint, stride=2)
        robot.observe(HOME, OPEN)
        turn = next(robot.rounds())
        self.assertRaisesRegex(covey.Error, "refused the candidates", turn.submit, [[]] * 1000)
        east = [(0.05 + 0.25 * step, 0.05, 0) for step in range(1, 9)]
        scores = turn.submit([east, east[:3], []])
        self.assertTrue(scores.gains[0] > scores.gains[1] > scores.gains[2])
        self.assertEqual(scores.steps[2], 0)
        self.assertRaisesRegex(ValueError, "no candidate 3", turn.commit, 3)
        self.assertRaisesRegex(RuntimeError, "before report", robot.report, HOME)
        np.testing.assert_allclose(turn.commit(1)[:, [0, 1, 3]], east[:2])
        self.assertRaisesRegex(RuntimeError, "call report", next, robot.rounds())

    def test_maps_clouds_and_temperatures_in_three_dimensions(self):
        camera = dict(columns=3, rows=3, range=9, width=0.01, height=0.01, pattern="camera")
        coordinator = start_coordinator(self, "--max-steps", 1)
        robot = self.join(coordinator.endpoint, [covey.Sensor(**camera), covey.Sensor(**camera, thermal=True)],
                          keep_map=True)
        points = np.array([(2, 0, 0), (-3, 1, -2), (math.nan, 0, 0)])
        robot.observe((-0.05, -0.05, -0.05, 0), covey.Cloud(points), np.full((3, 3), 350))
        for turn in robot.rounds():
            turn.submit([[]])
            turn.commit(0)
            robot.report((-0.05, -0.05, -0.05, 0), np.full((3, 3), 2), np.full((3, 3), 350))
        shared = robot.map()
        occupied = (np.argwhere(shared.cells > 0)[:, ::-1] + 0.5) * shared.resolution + shared.origin[:3]
        np.testing.assert_allclose(occupied, points[[1, 0]] - 0.05, atol=1e-9)
        self.assertTrue(any(head >> 54 for head in robot._session.replica.checked.blocks), "no thermal layer came")

    def test_fetches_a_map_of_many_parts(self):
        self.covey("map", "convert", "office", "office.bt")
        coordinator, parts = start_coordinator(self, "--map", "office.bt", "--max-steps", 0), []
        relay = Relay(self, coordinator.endpoint, lambda message: parts.append(message.map_delta.next) or [message])
        robot = self.join(relay.endpoint, keep_map=True)
        robot.observe((1, 1, 1, 0))
        self.assertEqual(list(robot.rounds()), [])
        info, cells = self.json("map", "info", "office"), robot.map().cells
        self.assertEqual((np.sum(cells < 0), np.sum(cells > 0)), (info["free"], info["occupied"]))
        self.assertTrue(any(parts))

    def test_recovers_from_each_kind_of_message_being_lost_repeated_or_spoiled(self):
        seen = {}

        def change(message):
            kind = message.WhichOneof("body")
            seen[kind] = seen.get(kind, 0) + 1
            if kind == "map_delta" and message.map_delta.since and not logs.output:
                message.map_delta.digest ^= 1
            return [] if seen[kind] == 2 and kind != "leave" else [message, message]

        world, coordinator = true_world(self), self.rooms("--max-steps", 8, "--lease", 1)
        with self.assertLogs("covey") as logs, \
                self.join(Relay(self, coordinator.endpoint, change).endpoint, stride=3, keep_map=True) as robot:
            explore(robot, world, ROOMS_START)
        summary = json.loads(coordinator.stdout.readline())
        self.assertEqual((robot.outcome, summary["replicas_match"]), ("max-steps", True))
        self.assertIn("its digest differs", str(logs.output))

    def test_keeps_its_lease_while_the_caller_drives(self):
        coordinator = start_coordinator(self, "--lease", 1)
        robot = self.join(coordinator.endpoint, name="slow")
        robot.observe(HOME, OPEN)
        next(robot.rounds()).plan()
        time.sleep(1.2)
        status, = self.json("status", "--connect", coordinator.endpoint)["robots"]
        self.assertEqual((status["name"], status["state"]), ("slow", "moving"))

    def test_joins_a_coordinator_that_restarts_mid_drive(self):
        world, first = true_world(self), start_coordinator(self, "--world", "rooms", "--lease", 1)
        robot = self.join(first.endpoint, stride=5, keep_map=True)
        robot.observe(ROOMS_START, world.scan(*ROOMS_START))
        end = next(robot.rounds()).plan()[-1]
        with self.assertLogs("covey"):
            first.kill()
            first.wait()
            start_coordinator(self, "--world", "rooms", "--lease", 1, listen=first.endpoint)
            deadline = time.monotonic() + 30
            while not self.json("status", "--connect", first.endpoint)["epoch"] and time.monotonic() < deadline:
                time.sleep(0.05)
        robot.report(end, world.scan(*end[[0, 1, 3]]))
        turn = next(robot.rounds())
        np.testing.assert_allclose(turn.pose[:2], end[:2])
        self.assertTrue(len(turn.plan()))

    def test_keys(self):
        for name in ("base", "rover", "stranger"):
            self.covey("keygen", name)
        self.write("allow.yaml", "keys:\n  - {name: rover, role: robot, key: rover.pub}\n")
        endpoint = start_coordinator(self, "--key", "base.key", "--allow", "allow.yaml").endpoint

        def join(key, server_key, **options):
            return self.join(endpoint, key=self.folder / key, server_key=self.folder / server_key, **options)

        self.write("saved.key", (self.folder / "rover.key").read_text().replace("\n", "\r\n").encode("utf-16"))
        self.assertEqual(join("saved.key", "base.pub", name="rover/1").name, "rover/1")
        self.assertRaisesRegex(covey.Error, "does not allow the key .*stranger.key", join, "stranger.key", "base.pub")
        self.assertRaisesRegex(covey.Error, "stranger.pub is not its key", join, "rover.key", "stranger.pub")
        self.assertRaisesRegex(covey.Error, "refused this robot", join, "rover.key", "base.pub", name="other")
        self.assertRaisesRegex(covey.Error, "needs a key", self.join, endpoint)
        self.assertRaisesRegex(ValueError, "rover.pub: holds no secret", join, "rover.pub", "base.pub")
        self.assertRaisesRegex(ValueError, "base.key: holds a secret", join, "rover.key", "base.key")
        self.assertRaisesRegex(ValueError, "allow.yaml: holds no key", join, "allow.yaml", "base.pub")

    def test_names_a_wrong_address(self):
        self.assertRaisesRegex(ValueError, 'cannot connect to "127.0.0.1"', self.join, "127.0.0.1")
        with socket.socket() as mute:
            mute.bind(("127.0.0.1", 0))
            endpoint = f"tcp://127.0.0.1:{mute.getsockname()[1]}"
            self.assertRaisesRegex(covey.Error, f"{endpoint} .*nothing listens", self.join, endpoint, timeout=0.2)
            mute.listen()
            self.assertRaisesRegex(covey.Error, "does not speak ZeroMQ", self.join, endpoint, timeout=0.5)

    def test_names_another_version(self):
        endpoint = start_coordinator(self).endpoint
        for kind in ("hello", "welcome"):
            def change(message, kind=kind):
                message.version += message.HasField(kind)
                return [message]
            self.assertRaisesRegex(covey.Error, "version", self.join, Relay(self, endpoint, change).endpoint)

    def test_names_bad_arguments(self):
        endpoint = start_coordinator(self).endpoint
        self.assertRaisesRegex(covey.Error, "range", self.join, endpoint, covey.Sensor(10, range=1e6))
        robot = self.join(endpoint, name="twin")
        self.assertRaisesRegex(covey.Error, "could not join.*twin", self.join, endpoint, name="twin", timeout=1)
        self.assertRaisesRegex(RuntimeError, r"observe\(\) before", next, robot.rounds())
        self.assertRaisesRegex(ValueError, "a pose is", robot.observe, (0, math.nan, 0))
        self.assertRaisesRegex(ValueError, r"1 x 180 rays.*\(5, 3\)", robot.observe, HOME, np.ones((5, 3)))
        self.assertRaisesRegex(ValueError, "thin it", robot.observe, HOME, covey.Cloud(np.ones((200000, 3))))
        self.assertRaisesRegex(RuntimeError, "keep_map", robot.map)


if __name__ == "__main__":
    main()
