"""For tests with Python robots: a true 2D world with a laser, a robot that explores it, and processes that end."""

import math
import os
import re
import subprocess
import sys

from harness import BUILD, ROOT

PACKAGE = ROOT / "client" / "python"
ENVIRONMENT = dict(os.environ, PYTHONPATH=os.pathsep.join(filter(None, [str(PACKAGE), os.environ.get("PYTHONPATH")])),
                   PYTHONDONTWRITEBYTECODE="1", OPENBLAS_NUM_THREADS="1")
os.environ["OPENBLAS_NUM_THREADS"] = "1"
sys.path.insert(0, str(PACKAGE))

import covey  # noqa: E402
import numpy as np  # noqa: E402

LASER = covey.Sensor(columns=180, range=5)
ROOMS_START = (9.25, 9.05, 0.0)


class World:
    """From the .yaml and .pgm that `covey map convert` writes, with the origin at zero. What is not free is solid."""

    def __init__(self, path):
        self.resolution = float(re.search(r"resolution: (\S+)", path.read_text())[1])
        image = path.with_suffix(".pgm").read_bytes()
        width, height = map(int, image.split(maxsplit=3)[1:3])
        self.free = np.frombuffer(image[-width * height:], np.uint8).reshape(height, width)[::-1] > 250

    def solid(self, x, y):
        i, j = (np.floor(np.divide(at, self.resolution)).astype(int) for at in (x, y))
        height, width = self.free.shape
        return (i < 0) | (j < 0) | (i >= width) | (j >= height) | ~self.free[j % height, i % width]

    def cast(self, x, y, angles, reach):
        """The ranges to the middle of each ray's first solid cell: +Inf for none, and NaN if it is only grazed."""
        dx, dy = np.cos(angles + 1e-9)[:, None], np.sin(angles + 1e-9)[:, None]
        lines = np.arange(math.ceil(reach / self.resolution) + 2) * self.resolution
        crossings = np.sort(np.hstack([(np.where(d > 0, -at, at) % self.resolution + lines) / abs(d)
                                       for at, d in ((x, dx), (y, dy))]), axis=1)
        along = (crossings[:, 1:] + crossings[:, :-1]) / 2
        hits = np.where(self.solid(x + along * dx, y + along * dy) & (crossings[:, :-1] < reach + 1e-3), along, np.inf)
        chords = np.diff(crossings)[np.arange(len(angles)), hits.argmin(axis=1)]
        ranges = hits.min(axis=1)
        doubtful = (chords < self.resolution / 10) | (ranges > reach - 1e-3)
        return np.where(np.isfinite(ranges) & doubtful, np.nan, ranges)

    def scan(self, x, y, yaw):
        """What LASER reads."""
        return self.cast(x, y, yaw + np.arange(LASER.columns) * math.tau / LASER.columns, LASER.range)

    def errors(self, cells, resolution, origin):
        """Counts the free and the occupied cells of a map, by the sign of each, that the world contradicts."""
        j, i = np.indices(cells.shape)
        solid = self.solid(origin[0] + (i + 0.5) * resolution, origin[1] + (j + 0.5) * resolution)
        return int(np.sum((cells < 0) & solid) + np.sum((cells > 0) & ~solid))


def true_world(case, name="rooms"):
    case.covey("map", "convert", name, "world.yaml")
    return World(case.folder / "world.yaml")


def explore(robot, world, start):
    """Drives a covey.Robot that carries LASER from (x, y, yaw) until its mission ends."""
    x, y, yaw = start
    robot.observe(start, world.scan(*start))
    for turn in robot.rounds():
        for x, y, _, yaw in turn.plan():
            robot.observe((x, y, yaw), world.scan(x, y, yaw))
        robot.report((x, y, yaw))


def spawn(case, *words, **options):
    """Starts a process in the test's folder, to be killed when the test ends."""
    process = subprocess.Popen(list(map(str, words)), cwd=case.folder, text=True, **{"env": ENVIRONMENT, **options})
    case.addCleanup(process.__exit__, None, None, None)  # closes its pipes, and waits
    case.addCleanup(process.kill)
    return process


def start_coordinator(case, *flags, listen="tcp://127.0.0.1:0"):
    """Returns the process, with its `endpoint`."""
    process = spawn(case, BUILD / "coveyd", "--listen", listen, "--announce", *flags, stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL)
    process.endpoint = process.stdout.readline().strip()
    case.assertIn("tcp://", process.endpoint)
    return process
