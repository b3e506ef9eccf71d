"""covey-ros2, between a real coordinator and a robot on Fast DDS."""

import json
import math
import os

import numpy as np

import manual
import ros2
import service
from harness import main

BRISK = ["--settle", 0.05]


class Case(service.Case):
    def setUp(self):
        super().setUp()
        ros2.write_world(self)

    def bridge(self, *words):
        return service.Program(self, "covey-ros2", "--connect", self.endpoint, "--json", *words)

    def result(self, program):
        self.assertEqual(program.wait(), 0, program.said())
        return json.loads(program.said()[program.said().index("{"):])

    def assert_true_map(self, robot, frame, least_free, offset=(0, 0)):
        self.until(lambda: robot.grids and (robot.grids[-1][3] == 0).sum() >= least_free, "the map")
        named, x, y, values = robot.grids[-1]
        solid = ros2.solid(x + offset[0], y + offset[1])
        self.assertEqual(named, frame)
        self.assertEqual(set(np.unique(values)), {-1, 0, 100})
        self.assertGreater((solid & (values == 100)).sum(), 40)
        self.assertEqual(((solid & (values == 0)).sum(), (~solid & (values == 100)).sum()), (0, 0))


@ros2.needs_peer
class WithRobot(Case):
    def test_the_manuals_commands_explore_and_publish_the_true_map(self):
        robot = ros2.Robot(self, 2, 2, "/scout")
        server, bridge = manual.commands("ros2.md", "Start")
        scored = ["--world", "world.yaml", "--until", 0.6, "--exit-when-done", "--json"]
        self.server = service.Program(self, *server, *scored)
        result = self.result(service.Program(self, *bridge, *BRISK, "--json"))
        self.assertEqual((result["outcome"], result["failed"]), ("target", 0))
        self.assertGreater(result["reached"], 1)
        self.assertEqual(self.result(self.server)["collisions"], 0)
        self.assertEqual({frame for frame, _ in robot.goals + robot.paths}, {"map"})
        self.assert_true_map(robot, "map", 4500)

    def test_a_cloud_and_odometry_need_no_tf(self):
        robot = ros2.Robot(self, 2, 2, topics=["points", "odom"], drives=False, domain=3)
        self.serve("--resolution", 0.1, "--map", self.blank_map())
        self.bridge("--frame", "odom", "--mount", f"0.05,-0.03,0,{math.pi},0,0.7", "--scan=", "--domain", 3, "--search")
        self.assert_true_map(robot, "odom", 500, robot.ODOMETRY)

    def blank_map(self):
        self.write("blank.pgm", b"P5 200 200 255\n" + bytes([205]) * 40000)
        return self.write("blank.yaml", (self.folder / "world.yaml").read_text().replace("world", "blank")
                          .replace("[0, 0, 0]", "[-5, -5, 0]"))

    def test_a_goal_stays_until_it_stalls_and_then_the_robot_is_halted(self):
        robot = ros2.Robot(self, 2, 2, drives=False)
        self.serve("--world", "world.yaml")
        bridge = self.bridge("--stall", 1, *BRISK)
        self.hear(bridge, "gave up a goal: the robot is not moving")
        self.until(lambda: len(robot.paths) > 1, "another goal")
        bridge.process.terminate()
        self.assertEqual(self.result(bridge)["outcome"], "left")
        halts = [math.dist(pose, robot.pose) < 1e-6 for _, pose in robot.goals]
        self.assertEqual(len(set(robot.goals[:halts.index(True)])), 1)
        self.until(lambda: math.dist(robot.goals[-1][1], robot.pose) < 1e-6, "a halt on leaving")

    def test_nav2s_verdict_is_heard_but_not_that_on_an_older_goal(self):
        robot = ros2.Robot(self, 2, 2, topics=["scan", "/tf", "/tf_static", "navigate_to_pose/_action/status"],
                           drives=False)
        self.serve("--world", "world.yaml")
        bridge = self.bridge("--stall", 600, *BRISK)
        self.until(lambda: robot.goals, "a goal")
        robot.report(ros2.ABORTED)
        self.hear(bridge, "gave up a goal: Nav2 aborted it")
        self.until(lambda: len(robot.paths) == 2, "another goal")
        self.assertNotEqual(robot.paths[0], robot.paths[1])
        robot.report(ros2.ABORTED, ros2.SUCCEEDED)
        self.until(lambda: len(robot.paths) == 3, "a third")
        bridge.process.terminate()
        self.assertEqual(self.result(bridge), {"outcome": "left", "reached": 1, "failed": 1})

    def test_a_missing_transform_is_named(self):
        ros2.Robot(self, 2, 2, topics=["scan", "/tf"])
        self.endpoint = "127.0.0.1:7447"
        self.hear(self.bridge("--wait", 0), 'on /scan: no transform from "base_link" to "map": nothing gives "odom" a')


@ros2.needs_bridge
class Alone(Case):
    def test_a_missing_topic_is_named(self):
        said = self.covey("--namespace", "/a/b/", "--wait", 0.2, program="covey-ros2", status=1).stderr
        self.assertIn("nothing publishes scans on /a/b/scan or /a/b/points", said)

    def test_bad_flags_are_refused_before_any_scan(self):
        for words, saying in [(["--namespace", "my robot"], '"/my robot/scan" is not a ROS name'),
                              (["--connect", "http://a/b"], "not an endpoint"), (["--key", "lost.key"], "lost.key"),
                              (["--mount", "1,2"], "--mount"), (["--sensor", "dept"], '"depth"'),
                              (["--scan=", "--points="], "both")]:
            self.refused(*words, program="covey-ros2", saying=saying)
        self.refused(program="covey-ros2", env={**os.environ, "ROS_DOMAIN_ID": "999"}, saying="ROS_DOMAIN_ID")


if __name__ == "__main__":
    ros2.isolate()
    main()
