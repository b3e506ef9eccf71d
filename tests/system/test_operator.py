"""An operator's commands, given to a running mission."""

import csv
import json
import math
import time

import harness
import service
from service import SLOW_MISSION, WORLD


def places(report):
    return [robot["pose"][:2] for robot in report["robots"]]


class Operator(service.Case):
    def begin(self, *words, paused=False):
        self.serve(*words, "--quorum", 2, "--out", "results")
        if paused:
            self.tell("pause")
        self.robots = self.join(*WORLD, "--count", 2)
        return self.await_status(lambda report: report["live"] == 2 if paused else report["epoch"] > 5, "the start")

    def paths(self):
        self.tell("save")
        with open(self.folder / "results" / "paths.csv") as file:
            rows = list(csv.DictReader(file))
        return [[(float(row["x"]), float(row["y"])) for row in rows if row["robot"] == robot] for robot in "01"]

    def assert_home(self):
        self.assertEqual(self.robots.wait(), 0, self.robots.said())
        self.assertEqual(self.tell("status")["outcome"], "home")
        for path in self.paths():
            self.assertGreater(max(math.dist(place, path[0]) for place in path), 0.7)
            self.assertLess(math.dist(path[-1], path[0]), 0.7)

    def test_status_pause_save_resume_and_stop(self):
        report = self.begin(*SLOW_MISSION)
        for robot in report["robots"]:
            self.assertTrue(robot["bytes_up"] > 0 and robot["bytes_down"] > 0 and robot["last_contact"] < 10, robot)
        self.assertRegex(self.covey("status", "--connect", self.endpoint).stdout, r"round trip +missed[^$]*robot-1 ")
        self.assertEqual(self.tell("pause")["state"], "paused")
        held = self.await_status(lambda report: all(
            robot["state"] not in ["moving", "planning"] for robot in report["robots"]), "the robots to stop")
        time.sleep(0.3)
        self.assertEqual(self.tell("save")["epoch"], held["epoch"])
        summary = json.loads((self.folder / "results" / "summary.json").read_text())
        self.assertEqual(summary["map_digest"], held["map"]["digest"])
        self.assertEqual(self.tell("resume")["state"], "exploring")
        self.await_status(lambda report: places(report) != places(held), "the robots to move")
        self.assertEqual(self.tell("stop")["outcome"], "stopped")
        self.assertEqual(self.robots.wait(), 0, self.robots.said())
        self.assertIn("the mission is over", self.tell("pause", status=2)["error"])

    def test_home(self):
        self.begin(*SLOW_MISSION)
        self.await_status(lambda report: report["figures"]["robot_iterations"] > 30, "some way to be made")
        self.assertEqual(self.tell("home")["state"], "returning")
        self.assert_home()

    def test_a_time_budget_sends_the_robots_home(self):
        self.begin(*SLOW_MISSION, "--time-budget", 1.5)
        self.assert_home()

    def explore_with(self, *order):
        """The paths of a short mission in lockstep, with an order given before it starts."""
        self.begin(*WORLD, "--max-steps", 25, paused=True)
        self.tell(*order)
        self.tell("resume")
        self.assertEqual(self.robots.wait(), 0, self.robots.said())
        return [place for path in self.paths() for place in path]

    def test_keep_out_bars_a_place_that_robots_would_go(self):
        free = self.explore_with("status")
        x, y = max(free, key=lambda place: math.dist(place, free[0]))
        barred = self.explore_with("keep-out", "--box", f"{x - 1},{y - 1},{x + 1},{y + 1}")
        self.assertGreaterEqual(min(max(abs(a - x), abs(b - y)) for a, b in barred), 1)

    def test_priority_draws_robots(self):
        west, east = [self.explore_with("priority", "--box", box, "--weight", 50) for box in ["0,0,6,18", "12,0,18,18"]]
        self.assertLess(sum(x for x, _ in west) / len(west) + 1, sum(x for x, _ in east) / len(east))

    def test_zones_and_regions_are_listed_and_cleared(self):
        self.serve(*WORLD)
        self.assertEqual(self.tell("keep-out", "--box", "1,2,0,3,4,5")["keep_out"], [{"box": [1, 2, 0, 3, 4, 5]}])
        for weight in [2, 3]:
            regions = self.tell("priority", "--box", "1,2,3,4", "--weight", weight)["regions"]
            self.assertEqual([region["weight"] for region in regions], [weight])
        self.assertEqual(self.tell("keep-out", "--clear")["keep_out"], [])
        self.assertEqual(self.tell("priority", "--clear")["regions"], [])
        self.assertIn("--box or --clear", self.tell("keep-out", status=2)["error"])
        self.assertIn("--out", self.tell("save", status=2)["error"])

    def test_a_local_socket_serves_too(self):
        self.serve(listen=f"ipc://{self.folder}/socket")
        self.assertEqual(self.tell("status")["state"], "waiting")


if __name__ == "__main__":
    harness.main()
