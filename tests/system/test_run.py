"""covey run, agent, status and gain, with the real processes on loopback."""

import csv
import json
import math
import os
import pty
import signal
import socket
import subprocess
import time
from pathlib import Path

from harness import BUILD, DATA, REFERENCE, Case, main, needs_data

QUICK = ["--search-samples", 20]


def processes_in(folder):
    found = []
    for link in Path("/proc").glob("[0-9]*/cwd"):
        try:
            if link.readlink() == folder:
                found.append(int(link.parent.name))
        except OSError:
            pass
    return found


class MissionCase(Case):
    def start(self, program, *words, **options):
        process = subprocess.Popen([BUILD / program, *map(str, words)], cwd=self.folder, text=True,
                                   stdout=subprocess.PIPE, **options)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def coordinator(self, *words):
        return self.start("coveyd", "--listen", "tcp://127.0.0.1:0", "--announce", *words).stdout.readline().strip()

    def wait_for(self, condition, what):
        deadline = time.monotonic() + 120
        while not condition():
            self.assertLess(time.monotonic(), deadline, what)
            time.sleep(0.05)

    def steps(self, out):
        """For each step, each robot's pose."""
        steps = []
        with open(self.folder / out / "paths.csv") as file:
            for row in csv.DictReader(file):
                if int(row["step"]) == len(steps):
                    steps.append([])
                self.assertEqual(int(row["robot"]), len(steps[-1]))
                steps[-1].append([float(row[key]) for key in ("x", "y", "z", "yaw")])
        return steps

    def explore(self, world, robots, *words, out="out"):
        """Runs a mission to 90%, and checks its paths against the rules of a step."""
        summary = self.json("run", "--world", world, "--robots", robots, "--out", out, *words, timeout=3000)
        self.assertEqual([summary[key] for key in ("outcome", "collisions", "replicas_match")], ["target", 0, True])
        self.assertGreaterEqual(summary["coverage"], 0.9)
        self.assertEqual(summary["robot_iterations"], robots * summary["steps"])
        steps = self.steps(out)
        self.assertEqual([len(step) for step in steps], [robots] * (summary["steps"] + 1))
        for before, after in zip(steps, steps[1:]):
            for i, (a, b) in enumerate(zip(before, after)):
                moved, turned = math.dist(a[:3], b[:3]), abs(math.remainder(b[3] - a[3], math.tau))
                self.assertTrue(moved < 0.3 + 1e-8 and turned < 1e-8 or moved < 1e-8 and turned < math.pi / 2 + 1e-8)
                self.assertGreaterEqual(min((math.dist(b[:3], c[:3]) for c in after[:i]), default=1), 0.3)
        return summary


class Run(MissionCase):
    def test_a_mission_leaves_its_results_and_repeats_whatever_the_processes(self):
        summary = self.explore("boxes", 8, *QUICK, "--threads", 1, out="a")
        again = self.explore("boxes", 8, *QUICK, "--threads", 3, out="b")
        self.assertEqual((self.folder / "a/paths.csv").read_bytes(), (self.folder / "b/paths.csv").read_bytes())
        self.assertEqual(summary["map_digest"], again["map_digest"])
        self.assertEqual(json.loads((self.folder / "a/summary.json").read_text()), summary)
        self.assertGreater(self.json("map", "info", "a/map.bt")["free"], 180000)
        self.assertEqual((self.folder / "a/map.png").read_bytes()[1:4], b"PNG")
        self.assertEqual(len((self.folder / "a/coverage.csv").read_text().splitlines()), summary["steps"] + 2)
        self.assertEqual(processes_in(self.folder), [])

    def test_a_crowd_in_2d_and_the_papers_planner(self):
        self.explore("rooms", 32, "--search-samples", 10)
        self.assertGreater(self.json("map", "info", "out/map.yaml")["free"], 0)
        self.explore("boxes", 4, "--preset", "paper", *QUICK)

    def test_flags_override_a_mission_file_and_its_paths_are_its_own(self):
        (self.folder / "site").mkdir()
        self.covey("map", "convert", "rooms", "site/my plan.yaml")
        self.write("site/m.yaml", "World: my plan.yaml\r\n\r\nrobots: 5\r\nmax_steps: 3\r\npreset: paper\r\n"
                                  "sensors:\r\n  - {preset: lidar2d, range: 2, angles: [0, 0, 30]}\r\n"
                                  "keep-out:\r\n  - [0, 0, 1, 1]\r\nregions:\r\n  - {box: [5, 5, 6, 6], weight: 2}\r\n"
                                  .encode("utf-16"))
        summary = self.json("run", "site/m.yaml", "--robots", 2, "--discount", 0.9)
        self.assertEqual([summary[key] for key in ("outcome", "steps", "robots")], ["max-steps", 3, 2])
        settings = (self.folder / "covey-out/settings.yaml").read_text()
        for line in ("threshold: 900\n", "discount: 0.9\n", "range: 2\n", "- [0,0,1,1]\n", "weight: 2\n"):
            self.assertIn(line, settings)
        again = self.json("run", "covey-out/settings.yaml", "--out", "again")
        self.assertEqual(again["map_digest"], summary["map_digest"])

    def test_bad_input_is_named(self):
        self.refused("run", self.write("m.yaml", "seed: 1\nrobbots: 3\n"), saying=["m.yaml:2", '"robots"'])
        self.refused("run", self.write("m.yaml", "robots: many\n"), saying=["m.yaml:1", "whole number"])
        self.refused("run", self.write("m.yaml", "start: [1,\n"), saying="m.yaml:")
        self.refused("run", self.write("m.yaml", "version: 2\n"), saying="version 1")
        self.refused("run", "--wrld", "rooms", saying='"world"')
        self.refused("run", "--world", "room", saying='"rooms"')
        self.refused("run", "--sensor", "lidar", saying="lidar2d")
        self.refused("run", "--world", "rooms", "--start", "0.05,0.05", saying="inside a wall")
        self.refused("run", "--start", "99,0,0", saying="outside the bounds")
        self.refused("run", "--radius", 3, saying="room for only 0")
        self.refused("run", "--strategy", "ede-rrt", saying="2D")
        self.covey("map", "convert", "rooms", "map.yaml")
        self.refused("run", "map.yaml", saying="--world")
        self.refused("run", "--world", "map.yaml", "--out", ".", saying="would replace")

    def test_ctrl_c_saves_what_there_is_and_a_terminal_shows_progress(self):
        terminal, ours = pty.openpty()
        self.addCleanup(os.close, terminal)
        run = self.start("covey", "run", "--world", "office", "--clock", "real-time", stderr=ours)
        os.close(ours)
        shown = b""
        while b"step 2," not in shown and b"step 3," not in shown:
            shown += os.read(terminal, 4096)
        run.send_signal(signal.SIGINT)
        self.assertIn("Stopped", run.stdout.read())
        self.assertEqual(run.wait(), 1)
        self.assertGreater(json.loads((self.folder / "covey-out/summary.json").read_text())["coverage"], 0)
        self.assertEqual(processes_in(self.folder), [])

    def test_a_killed_run_takes_its_processes_with_it(self):
        run = self.start("covey", "run", "--world", "office", "--clock", "real-time", "--threads", 2)
        self.wait_for(lambda: len(processes_in(self.folder)) == 4, "the processes never started")
        run.kill()
        run.wait()
        self.wait_for(lambda: not processes_in(self.folder), "processes were left behind")


class Service(MissionCase):
    def test_robots_of_each_kind_join_a_coordinator_that_has_no_mission(self):
        endpoint = self.coordinator("--quorum", 4, "--max-steps", 12, *QUICK)
        self.assertEqual(self.json("status", "--connect", endpoint)["state"], "waiting")
        agents = [self.start("covey", "agent", "--connect", endpoint, "--world", "rooms", *words)
                  for words in (["--count", 2], ["--kind", "candidates", "--name", "own"], ["--kind", "scans"])]
        self.assertEqual([agent.wait(200) for agent in agents], [0, 0, 0])
        status = self.json("status", "--connect", endpoint)
        self.assertEqual((status["outcome"], status["epoch"]), ("max-steps", 13))
        self.assertEqual([robot["turns"] for robot in status["robots"]], [12] * 4)
        self.assertIn("own", self.covey("status", "--connect", endpoint).stdout)
        self.assertIn("another grid", self.covey("agent", "--connect", endpoint, "--world", "maze", status=1).stderr)

    def test_a_port_in_use_and_a_coordinator_that_is_not_there(self):
        endpoint = self.coordinator()
        self.assertIn("in use", self.covey("--listen", endpoint, program="coveyd", status=1).stderr)
        self.refused("--listen", "udp://x", program="coveyd", saying="not an endpoint")
        with socket.socket() as closed:
            closed.bind(("127.0.0.1", 0))
            nowhere = f"127.0.0.1:{closed.getsockname()[1]}"
            self.assertIn("no coordinator", self.covey("status", "--connect", nowhere, status=1).stderr)
            self.assertIn("no coordinator", self.covey("agent", "--connect", nowhere, "--world", "rooms",
                                                       "--wait", 0.3, status=1).stderr)


class Gain(MissionCase):
    def test_gains_match_the_reference_from_a_file_and_from_a_coordinator(self):
        endpoints = {name: self.coordinator("--map", REFERENCE / name) for name in ("room3d.bt", "room2d.yaml")}
        for case in json.loads((REFERENCE / "gains.json").read_text()):
            words = ["gain", REFERENCE / case["query"], "--sensor", case["sensor"], "--objective", case["objective"],
                     "--discount", case["discount"], "--prior", case.get("prior", 0.125), "--samples", 4096]
            gains = self.json(*words, "--map", REFERENCE / case["map"])["gains"]
            share, least = (0.005, 3) if case["objective"] == "coverage" else (0.05, 0.5)
            self.assertEqual(len(gains), len(case["gains"]))
            for ours, expected in zip(gains, case["gains"]):
                self.assertAlmostEqual(ours, expected, delta=max(share * expected, least), msg=case)
            self.assertEqual(self.json(*words, "--connect", endpoints[case["map"]])["gains"], gains)

    def test_bad_queries_are_named(self):
        def refused(text, saying):
            self.refused("gain", "--map", "rooms", self.write("q.json", text), saying=saying)

        refused('{"actions": [[[0, 0, 0]]]}', "actions[0][0]")
        refused('{"actions": [[[0, 0, 1e999, 0]]]}', "actions[0][0]")
        refused('{"actions": [],\n "givn": []}', '"given"')
        refused('{"actions": [\n[[0, 0', "q.json:2")
        refused("[]", "expected")
        self.refused("gain", "q.json", saying="--map")


@needs_data
class Buildings(MissionCase):
    def test_freiburg_079(self):
        self.explore(DATA / "maps2d/freiburg/fr079.yaml", 4, *QUICK)


if __name__ == "__main__":
    main()
