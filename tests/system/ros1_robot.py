"""A simulated ROS 1 robot with a navigation stack of sorts, and the way to start it with its covey-ros1 node.

    true_world(case)  # writes world.yaml; from python_robot
    ros = start_master(case)
    start_robot(case, ros, case.folder / "world.yaml", (9.25, 9.05, 0))
    node = start_node(case, ros, "--connect", endpoint, "--key", "ros.key", "--server-key", "base.pub")

Each process is killed when the test ends. The node exits by itself when the mission does.
"""

import argparse
import importlib.util
import math
import queue
import socket
import subprocess
import sys
import time
import unittest
import xmlrpc.client
from pathlib import Path

import numpy as np
from python_robot import ENVIRONMENT, World, spawn

MODULES = ("rosmaster", "rospy", "tf2_ros", "actionlib_msgs", "nav_msgs", "sensor_msgs")
needs_ros1 = unittest.skipUnless(all(map(importlib.util.find_spec, MODULES)), "ROS 1 is not installed")

PERIOD = 0.02  # seconds for each pose of a path
# 270 degrees, upside down, off centre and askew, so that a mistake in any of these spoils the map.
BEAMS = np.linspace(-0.75 * math.pi, 0.75 * math.pi, 181)
MOUNT_X, MOUNT_Z, MOUNT_YAW = 0.08, 0.2, 0.4
RANGE = 5.0


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def ros_environment(case):
    return dict(ENVIRONMENT, ROS_IP="127.0.0.1", ROS_HOSTNAME="127.0.0.1", ROS_HOME=str(case.folder / "ros"),
                ROS_MASTER_URI=f"http://127.0.0.1:{free_port()}")


def start_master(case):
    """Starts rosmaster on loopback, and returns the environment that leads to it."""
    ros = ros_environment(case)
    master = spawn(case, sys.executable, "-c", "import rosmaster; rosmaster.rosmaster_main()", "--core", "-p",
                   ros["ROS_MASTER_URI"].rpartition(":")[2], env=ros, stdout=subprocess.DEVNULL)
    while True:
        try:
            with xmlrpc.client.ServerProxy(ros["ROS_MASTER_URI"]) as proxy:
                proxy.getPid("/test")
            return ros
        except ConnectionError:
            case.assertIsNone(master.poll(), "rosmaster has exited")
            time.sleep(0.05)


def start_robot(case, ros, world, start, *flags, namespace="/rover"):
    """`world` is the path of a .yaml, and `start` is (x, y, yaw). It saves the last covey/map as map.npz, and adds a
    line to goals.txt for each goal."""
    return spawn(case, sys.executable, __file__, world, *start, *flags, f"__ns:={namespace}", env=ros)


def start_node(case, ros, *flags, namespace="/rover", **options):
    return spawn(case, sys.executable, "-m", "covey._ros1.main", "--timeout", 60, "--settle", 0.05, *flags,
                 f"__ns:={namespace}", env=ros, **options)


class Simulation:
    """Takes one pose of covey/path in each period, once the path's end has come as a goal."""

    def __init__(self, flags):
        self.flags, self.world, self.pose = flags, World(flags.world), tuple(flags.start)
        self.paths, self.goals, self.ahead = queue.Queue(), queue.Queue(), []
        self.statuses = GoalStatusArray()
        self.out = {topic: rospy.Publisher(topic, kind, queue_size=10, latch=topic == "/tf_static") for topic, kind in {
            "scan": LaserScan, "points": PointCloud2, "odom": Odometry, "move_base/status": GoalStatusArray,
            "/tf": TFMessage, "/tf_static": TFMessage}.items() if topic != ("scan" if flags.cloud else "points")}
        rospy.Subscriber("covey/path", nav_msgs.msg.Path, self.paths.put)
        rospy.Subscriber("move_base_simple/goal", PoseStamped, self.goals.put)
        rospy.Subscriber("covey/map", nav_msgs.msg.OccupancyGrid, self.save)

    def save(self, grid):
        origin = grid.info.origin.position
        np.savez("map.part.npz", cells=np.reshape(grid.data, (grid.info.height, grid.info.width)),
                 resolution=grid.info.resolution, origin=(origin.x, origin.y))
        Path("map.part.npz").replace("map.npz")

    def run(self):
        half = MOUNT_YAW / 2
        mount = Transform(Vector3(MOUNT_X, 0, MOUNT_Z), Quaternion(math.cos(half), math.sin(half), 0, 0))
        self.out["/tf_static"].publish([TransformStamped(Header(frame_id="base_link"), "laser", mount)])
        while not rospy.is_shutdown():
            if not self.goals.empty():
                self.accept(self.goals.get())
            self.drive()
            self.sense(rospy.Time.now())
            time.sleep(PERIOD)

    def accept(self, goal):
        path = self.paths.get()
        while path.poses[-1].header.stamp != goal.header.stamp and path.poses[-1].pose != goal.pose:
            path = self.paths.get()
        poses = [stamped.pose for stamped in path.poses]
        self.ahead = [(p.position.x, p.position.y, 2 * math.atan2(p.orientation.z, p.orientation.w)) for p in poses]
        with open("goals.txt", "a") as goals:
            print(*self.ahead[-1], file=goals)
        status = GoalStatus(GoalID(rospy.Time.now(), str(goal.header.stamp)), GoalStatus.ACTIVE, "")
        self.statuses.status_list = [*self.statuses.status_list[-3:], status]

    def drive(self):
        if self.ahead and not self.flags.deaf:
            blocked = self.flags.abort or self.world.solid(*np.linspace(self.pose[:2], self.ahead[0][:2]).T).any()
            self.pose, self.ahead = (self.pose, []) if blocked else (self.ahead[0], self.ahead[1:])
            if not self.ahead:
                self.statuses.status_list[-1].status = GoalStatus.ABORTED if blocked else GoalStatus.SUCCEEDED
        self.out["move_base/status"].publish(self.statuses)

    def sense(self, now):
        x, y, yaw = self.pose
        turned = Quaternion(0, 0, math.sin(yaw / 2), math.cos(yaw / 2))
        if self.flags.odometry:
            odometry = Odometry(header=Header(0, now, "odom"), child_frame_id="base_link")
            odometry.pose.pose = Pose(Point(x, y, 0), turned)
            self.out["odom"].publish(odometry)
        else:
            moved = Transform(Vector3(x, y, 0), turned)
            self.out["/tf"].publish([TransformStamped(Header(0, now, "map"), "base_link", moved)])
        laser = x + MOUNT_X * math.cos(yaw), y + MOUNT_X * math.sin(yaw)
        ranges = self.world.cast(*laser, yaw + MOUNT_YAW - BEAMS, RANGE)
        header = Header(0, now, "laser")
        if self.flags.cloud:
            ranges[np.isinf(ranges)] = np.nan
            points = np.column_stack([ranges * np.cos(BEAMS), ranges * np.sin(BEAMS), 0 * ranges])
            self.out["points"].publish(point_cloud2.create_cloud_xyz32(header, points.tolist()))
        else:
            self.out["scan"].publish(LaserScan(header, BEAMS[0], BEAMS[-1], BEAMS[1] - BEAMS[0], 0, PERIOD, 0.02, RANGE,
                                               ranges.tolist(), []))


if __name__ == "__main__":
    import nav_msgs.msg
    import rospy
    from actionlib_msgs.msg import GoalID, GoalStatus, GoalStatusArray
    from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, Transform, TransformStamped, Vector3
    from nav_msgs.msg import Odometry
    from sensor_msgs import point_cloud2
    from sensor_msgs.msg import LaserScan, PointCloud2
    from std_msgs.msg import Header
    from tf2_msgs.msg import TFMessage

    parser = argparse.ArgumentParser()
    parser.add_argument("world", type=Path)
    parser.add_argument("start", type=float, nargs=3)
    parser.add_argument("--cloud", action="store_true", help="publish points in place of scan")
    parser.add_argument("--odometry", action="store_true", help="publish odom, in the frame odom, in place of tf")
    parser.add_argument("--abort", action="store_true", help="abort every goal")
    parser.add_argument("--deaf", action="store_true", help="never move")
    rospy.init_node("simulation")
    Simulation(parser.parse_args(rospy.myargv()[1:])).run()
