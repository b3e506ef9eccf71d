"""A stand-in for a ROS 2 robot, on Fast DDS. Its messages are laid out here by hand, apart from the bridge's IDL."""

import math
import os
import struct
import subprocess
import sys
import threading
import time
import unittest

import numpy as np

from harness import BUILD

PEER = BUILD / "tests" / "fastdds-peer"
SUCCEEDED, ABORTED = 4, 6

# Two rooms and a pillar, as solid boxes (x0, y0, x1, y1) on a grid of 0.1 m.
WIDTH, HEIGHT = 12, 8
WALLS = np.array([(0, 0, 12, .2), (0, 7.8, 12, 8), (0, 0, .2, 8), (11.8, 0, 12, 8), (5.9, 0, 6.1, 5), (5.9, 7, 6.1, 8),
                  (8.5, 3, 9.5, 4)])

isolated = os.environ.get("COVEY_ISOLATED") == "1"
needs_isolation = unittest.skipUnless(isolated, "no private network namespace")
needs_bridge = unittest.skipUnless(isolated and (BUILD / "covey-ros2").exists(), "no namespace, or no Cyclone DDS")
needs_peer = unittest.skipUnless(isolated and PEER.exists(), "no namespace, or no Fast DDS peer")


def isolate():
    """Runs this script again in a network namespace that has only loopback, since DDS talks on every interface."""
    inside = ["unshare", "--net", *(["--map-root-user"] if os.getuid() else []), "sh", "-c",
              'ip link set lo up && exec "$@"', "sh"]
    if not isolated and subprocess.run(["env", *inside, "true"], capture_output=True).returncode == 0:
        clean = {name: value for name, value in os.environ.items() if not name.startswith(("ROS_", "CYCLONEDDS_"))}
        os.execvpe("unshare", [*inside, sys.executable, "-B", *sys.argv], {**clean, "COVEY_ISOLATED": "1"})


def solid(x, y):
    return np.any([(x > x0) & (x < x1) & (y > y0) & (y < y1) for x0, y0, x1, y1 in WALLS], axis=0)


def write_world(case):
    x, y = np.meshgrid(np.arange(.05, WIDTH, .1), np.arange(.05, HEIGHT, .1)[::-1])
    case.write("world.pgm", b"P5 %d %d 255\n" % x.shape[::-1] + np.where(solid(x, y), 0, 254).astype("u1").tobytes())
    case.write("world.yaml", "image: world.pgm\nresolution: 0.1\norigin: [0, 0, 0]\nnegate: 0\n"
                             "occupied_thresh: 0.65\nfree_thresh: 0.196\n")


def cast(x, y, angles):
    """The range to just inside the first wall, at each angle."""
    heading = np.stack([np.cos(angles), np.sin(angles)], axis=1)[:, None, :] + 1e-12
    low, high = (WALLS[:, :2] - (x, y)) / heading, (WALLS[:, 2:] - (x, y)) / heading
    enter, leave = np.minimum(low, high).max(axis=2), np.maximum(low, high).min(axis=2)
    return np.where((enter < leave) & (enter > 0), np.minimum(enter + .002, (enter + leave) / 2), np.inf).min(axis=1)


class Writer:
    def __init__(self):
        self.data = b""

    def put(self, code, *values):
        self.data += bytes(-len(self.data) % struct.calcsize(code)) + struct.pack(f"<{len(values)}{code}", *values)
        return self

    def array(self, code, values):
        return self.put("I", len(values)).put(code, *values)

    def text(self, text):
        return self.array("B", text.encode() + b"\0")

    def header(self, stamp, frame):
        return self.put("i", int(stamp)).put("I", int(stamp % 1 * 1e9)).text(frame)

    def link(self, stamp, parent, child, x=0., y=0., yaw=0., z=0., upside_down=False):
        cos, sin = math.cos(yaw / 2), math.sin(yaw / 2)
        rotation = (cos, sin, 0, 0) if upside_down else (0, 0, sin, cos)
        return self.header(stamp, parent).text(child).put("d", x, y, z, *rotation)


class Reader:
    def __init__(self, payload):
        assert payload[:2] == b"\0\1", "ROS 2 speaks plain little-endian CDR"
        self.data, self.at = payload[4:], 0

    def get(self, code, count=1):
        self.at += -self.at % struct.calcsize(code)
        values = struct.unpack_from(f"<{count}{code}", self.data, self.at)
        self.at += count * struct.calcsize(code)
        return values

    def frame(self):
        return bytes(self.get("B", self.get("I", 3)[2])[:-1]).decode()

    def pose(self):
        x, y, _, _, _, qz, qw = self.get("d", 7)
        return x, y, 2 * math.atan2(qz, qw)

    def stamped(self):
        return self.frame(), self.pose()

    def path(self):
        return self.frame(), [self.stamped()[1] for _ in range(self.get("I")[0])]

    def grid(self):
        """The frame, and the centre and value of each cell."""
        frame, _, (resolution,), (width, height) = self.frame(), self.get("I", 2), self.get("f"), self.get("I", 2)
        x, y, _ = self.pose()
        values = np.array(self.get("b", self.get("I")[0])).reshape(height, width)
        across, up = np.meshgrid(np.arange(width) + .5, np.arange(height) + .5)
        return frame, x + across * resolution, y + up * resolution, values


class Robot:
    """Follows each goal's path, a pose at a tick. Its laser is off centre, turned and upside down, and sees 270
    degrees; its odometry is offset from the map; and its clock is a simulator's."""

    MOUNT, ODOMETRY = (.05, -.03, .7), (1., -2.)
    INPUTS = {"scan": "sensor_msgs/LaserScan sensor", "points": "sensor_msgs/PointCloud2 sensor",
              "odom": "nav_msgs/Odometry reliable", "/tf": "tf2_msgs/TFMessage reliable",
              "/tf_static": "tf2_msgs/TFMessage latched",
              "navigate_to_pose/_action/status": "action_msgs/GoalStatusArray latched"}
    OUTPUTS = {"goal_pose": "geometry_msgs/PoseStamped reliable", "covey/path": "nav_msgs/Path latched",
               "covey/map": "nav_msgs/OccupancyGrid latched"}

    def __init__(self, case, x, y, namespace="", topics=("scan", "/tf", "/tf_static"), drives=True, domain=0):
        self.pose, self.drives, self.topics = (x, y, 0.), drives, [*topics, *self.OUTPUTS]
        self.goals, self.paths, self.grids, self.route, self.followed = [], [], [], [], 0
        self.lock, self.done = threading.Lock(), threading.Event()
        words = [word for topic in self.topics for word in self.describe(topic, namespace)]
        self.peer = subprocess.Popen([PEER, str(domain), *words], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.threads = [threading.Thread(target=job, daemon=True) for job in (self.tick, self.listen)]
        case.addCleanup(self.close)
        for thread in self.threads:
            thread.start()

    def describe(self, topic, namespace):
        package, name, quality = {**self.INPUTS, **self.OUTPUTS}[topic].replace("/", " ").split()
        resolved = topic if topic[0] == "/" else f"{namespace}/{topic}"
        return ["sub" if topic in self.OUTPUTS else "pub", f"rt{resolved}", f"{package}::msg::dds_::{name}_", quality]

    def close(self):
        self.done.set()
        self.threads[0].join()
        with self.peer:
            self.peer.kill()
            self.threads[1].join()

    def publish(self, topic, message):
        if topic in self.topics:
            with self.lock:
                self.peer.stdin.write(struct.pack("II", self.topics.index(topic), len(message.data) + 4) + b"\0\1\0\0")
                self.peer.stdin.write(message.data)
                self.peer.stdin.flush()

    def report(self, *statuses):
        """Says, as Nav2 does, how each goal so far has fared."""
        message = Writer().put("I", len(statuses))
        for number, status in enumerate(statuses, 1):
            message.put("B", *[number] * 16).put("i", number).put("I", 0).put("b", status)
        self.publish("navigate_to_pose/_action/status", message)

    def listen(self):
        while len(head := self.peer.stdout.read(8)) == 8:
            position, size = struct.unpack("II", head)
            payload = self.peer.stdout.read(size)
            heard, read = {"goal_pose": (self.goals, Reader.stamped), "covey/path": (self.paths, Reader.path),
                           "covey/map": (self.grids, Reader.grid)}[self.topics[position]]
            if len(payload) == size:
                heard.append(read(Reader(payload)))

    def drive(self):
        if len(self.goals) > self.followed and self.paths and self.goals[-1][1] in (path := self.paths[-1][1]):
            self.followed, self.route = len(self.goals), path[1:path.index(self.goals[-1][1]) + 1]
        if self.route:
            self.pose = self.route.pop(0)

    def sense(self, stamp):
        x, y, yaw = self.pose
        along, across, turn = self.MOUNT
        angles = np.linspace(-.75 * math.pi, .75 * math.pi, 271)
        ranges = cast(x + along * math.cos(yaw) - across * math.sin(yaw),
                      y + along * math.sin(yaw) + across * math.cos(yaw), yaw + turn - angles)
        ranges[ranges > 4] = np.inf
        ranges[::50], ranges[1::50], ranges[2::50], ranges[3::50] = np.nan, -np.inf, 0.05, 65.5  # these say nothing
        self.publish("scan", Writer().header(stamp, "laser").put("f", angles[0], angles[-1], math.pi / 180, 0, 0, .1, 4)
                     .array("f", ranges).array("f", []))
        if "points" in self.topics:
            self.publish("points", self.cloud(stamp, angles, np.where((ranges > .1) & (ranges < 4), ranges, np.nan)))

    @staticmethod
    def cloud(stamp, angles, ranges):
        message = Writer().header(stamp, "laser").put("I", 1, len(ranges), 4)
        for place, name in enumerate(["intensity", "x", "y", "z"]):
            message.text(name).put("I", 4 * place).put("B", 7).put("I", 1)
        points = np.stack([ranges, ranges * np.cos(angles), ranges * np.sin(angles), 0 * ranges], axis=1)
        return message.put("B", 0).put("I", 16, 16 * len(ranges)).array("B", points.astype("<f4").tobytes()).put("B", 0)

    def tick(self):
        self.publish("/tf_static", Writer().put("I", 2).link(0, "map", "odom", *self.ODOMETRY)
                     .link(0, "base_link", "laser", *self.MOUNT, z=.2, upside_down=True))
        began = time.monotonic()
        while not self.done.wait(0.025):
            if self.drives:
                self.drive()
            stamp, (x, y, yaw) = 100 + time.monotonic() - began, self.pose
            link = stamp, "odom", "base_link", x - self.ODOMETRY[0], y - self.ODOMETRY[1], yaw
            self.sense(stamp)
            self.publish("/tf", Writer().put("I", 1).link(*link))
            self.publish("odom", Writer().link(*link).put("d", *[0] * 78))
