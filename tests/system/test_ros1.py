"""covey-ros1 against a real rosmaster, with a simulated robot."""

import json
import math
import subprocess
import time
from types import SimpleNamespace as Record

import numpy as np
from harness import Case, main
from python_robot import ROOMS_START, covey, start_coordinator, true_world
from ros1_robot import needs_ros1, ros_environment, start_master, start_node, start_robot

from covey._geometry import apply, to_transform  # isort: skip (python_robot puts it on the path)
from covey._ros1.readings import Reader, cloud_points  # isort: skip

UPRIGHT = to_transform((0, 0, 0))


def laser(ranges, first, increment):
    return Record(ranges=ranges, angle_min=first, angle_increment=increment, range_min=0.1, range_max=8.0)


def returns(reader, scan):
    """Where on the robot the coordinator will put a scan's returns, by the protocol's rules; sorted."""
    sensor = reader.sensor
    if isinstance(scan, covey.Cloud):
        points = scan.points
    else:
        angles = np.linspace(-sensor.width / 2, sensor.width / 2, sensor.columns)
        angles = np.arange(sensor.columns) * math.tau / sensor.columns if sensor.width == math.tau else angles
        points = scan[:, None] * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    return sorted(apply(to_transform(sensor.mount), points).round(6).tolist())


class Readings(Case):
    def test_every_kind_of_fan_puts_returns_where_they_are(self):
        mount = to_transform((0.1, 0.2, 0.3, 0.9, 0.2, 0.1, 0.1))
        for count, first, increment, kept in [(8, -math.pi, math.tau / 8, 8), (9, -math.pi, math.tau / 8, 8),
                                              (8, 1, -math.tau / 8, 8), (5, 0.3, 0.2, 5), (5, 0.3, -0.2, 5),
                                              (9, 0, 0.85, 8), (1, 0.5, 0.1, 1)]:
            with self.subTest(count=count, increment=increment):
                ranges, angles = np.linspace(1, 2, count), first + increment * np.arange(count)
                scan = laser(ranges, first, increment)
                reader = Reader(scan, mount, 0, (0, 0))
                points = ranges[:, None] * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
                expected = sorted(apply(mount, points[:kept]).round(6).tolist())
                np.testing.assert_allclose(returns(reader, reader.read(scan, mount)), expected, atol=1e-5)

    def test_a_laser_that_changes_is_read_as_points(self):
        reader = Reader(laser([1.0] * 5, 0.3, 0.2), UPRIGHT, 0, (0, 0))
        changed = reader.read(laser([2, math.inf, 3], 0, math.pi / 4), to_transform((1, 0, 0)))
        np.testing.assert_allclose(returns(reader, changed), [(1, 3, 0), (3, 0, 0)], atol=1e-5)

    def test_range_conventions(self):
        scan = laser([1, math.inf, 8, 9, math.nan, -math.inf, 0, 0.05], 0, 0.1)
        np.testing.assert_array_equal(Reader(scan, UPRIGHT, 0, (0, 0)).read(scan, UPRIGHT),
                                      [1] + [math.inf] * 2 + [math.nan] * 5)

    def test_a_padded_big_endian_cloud_from_an_optical_frame(self):
        rows = np.array([[(7, 2, 0, 0), (7, math.nan, 0, 0), (9, 9, 9, 9)], [(7, 0, 0, 0), (7, 3, 1, 0), (9, 9, 9, 9)]])
        cloud = Record(header=Record(frame_id="camera_optical_frame"), height=2, width=2, point_step=32, row_step=96,
                       fields=[Record(name=name, offset=8 * i, datatype=8) for i, name in enumerate("izyx")],
                       is_bigendian=True, data=rows.astype(">f8").tobytes())
        reader = Reader(cloud, to_transform((0, 0, 0, -0.5, 0.5, -0.5, 0.5)), 0, (1, 1))
        np.testing.assert_allclose(reader.read(cloud, to_transform((0, 0, 0, -0.5, 0.5, -0.5, 0.5))).points,
                                   [(2, 0, 0), (3, 0, -1)], atol=1e-9)
        np.testing.assert_allclose(reader.sensor.mount, UPRIGHT, atol=1e-9)
        cloud.data = cloud.data[:100]
        self.assertRaisesRegex(covey.Error, "only 100 bytes", cloud_points, cloud)


@needs_ros1
class Node(Case):
    def begin(self, *robot_flags):
        self.world, self.ros = true_world(self), start_master(self)
        start_robot(self, self.ros, self.folder / "world.yaml", ROOMS_START, *robot_flags)

    def mission(self, flags, *node_flags):
        """Returns the summary and the node's log."""
        coordinator = start_coordinator(self, "--world", "rooms", "--exit-when-done", "--json", "--out", "out", *flags)
        log = self.node(self.ros, "--connect", coordinator.endpoint, *node_flags, status=0)
        return json.loads(coordinator.stdout.read()), log

    def node(self, ros, *flags, status):
        node = start_node(self, ros, *flags, stderr=subprocess.PIPE)
        log = node.communicate(timeout=200)[1]
        self.assertEqual(node.returncode, status, log)
        return log

    def check_published_map(self):
        free = self.json("map", "info", "out/map.yaml")["free"]
        deadline = time.monotonic() + 10
        while time.monotonic() < deadline:
            grid = np.load(self.folder / "map.npz") if (self.folder / "map.npz").exists() else None
            if grid and np.sum(grid["cells"] == 0) == free:
                break
            time.sleep(0.05)
        else:
            self.fail(f"only {grid and np.sum(grid['cells'] == 0)} of {free} free cells were published")
        self.assertEqual(set(np.unique(grid["cells"])), {-1, 0, 100})
        signs = (grid["cells"] == 100).astype(int) - (grid["cells"] == 0)
        self.assertEqual(self.world.errors(signs, grid["resolution"], grid["origin"]), 0)

    def test_explores_with_an_upside_down_laser_and_tf(self):
        self.begin()
        summary, log = self.mission(["--until", 0.3])
        self.assertEqual((summary["outcome"], summary["replicas_match"]), ("target", True))
        self.assertIn("as rover", log)
        self.assertNotIn("giving up", log)
        self.assertLessEqual(len((self.folder / "goals.txt").read_text().splitlines()), summary["steps"] + 1)
        self.check_published_map()

    def test_explores_with_a_cloud_and_odometry(self):
        self.begin("--cloud", "--odometry")
        summary, _ = self.mission(["--until", 0.22], "--map-frame", "odom", "--cloud-view", "270x0", "--range", 5,
                                  "--free-radius", 0.4)
        self.assertEqual(summary["outcome"], "target")
        self.check_published_map()
        # On a busy machine, the first cloud may itself be late.
        logs = (self.node(self.ros, "--timeout", seconds, status=2) for seconds in (0.7, 5, 30))
        self.assertTrue(any("no transform from map to base_link" in log for log in logs))

    def test_reports_where_the_robot_stops_and_not_where_it_is_first_near_enough(self):
        self.begin()
        summary, _ = self.mission(["--max-steps", 3], "--tolerance", 1, "--yaw-tolerance", 6, "--settle", 0.5)
        goals = np.loadtxt(self.folder / "goals.txt")[:3, :2]
        reports = np.loadtxt(self.folder / "out/paths.csv", delimiter=",", skiprows=2)[:, 2:4]
        np.testing.assert_allclose(reports, goals, atol=1e-3)
        self.assertEqual(summary["collisions"], 0)

    def test_gives_up_a_goal_that_is_aborted(self):
        self.begin("--abort")
        summary, log = self.mission(["--max-steps", 3])
        self.assertEqual(summary["steps"], 3)
        self.assertIn("move_base could not reach it", log)

    def test_gives_up_a_goal_that_nothing_takes_and_names_missing_topics(self):
        self.begin("--deaf")
        _, log = self.mission(["--max-steps", 2], "--goal-timeout", 0.1, "move_base_simple/goal:=astray",
                              "covey/path:=lost")
        self.assertIn("not reached in 0.1 s; nothing subscribes to /rover/astray", log)
        log = self.node(self.ros, "--timeout", 0.3, "scan:=base_scan", status=2)
        self.assertIn("no messages on /rover/base_scan or /rover/points", log)

    def test_names_a_missing_master(self):
        ros = ros_environment(self)
        log = self.node(ros, "--timeout", 0.1, status=2)
        self.assertIn(f"no ROS master answers at {ros['ROS_MASTER_URI']}", log)


if __name__ == "__main__":
    main()
