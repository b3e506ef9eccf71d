"""A robot that explores two rooms. Start coveyd, then: python3 robot.py [ENDPOINT]"""

import sys

import numpy as np
from numpy.typing import NDArray

import covey

LASER = covey.Sensor(columns=360, range=4.0)


def scan(x: float, y: float, yaw: float) -> NDArray[np.float64]:
    """Stands in for a laser, in 10 x 6 m with a wall at x = 2 that has a door."""
    angles = yaw + np.linspace(0, 2 * np.pi, LASER.columns, endpoint=False)
    along = np.arange(0.01, LASER.range, 0.01)
    xs, ys = x + np.outer(np.cos(angles), along), y + np.outer(np.sin(angles), along)
    solid = (abs(xs - 2) > 5) | (abs(ys) > 3) | ((abs(xs - 2) < 0.2) & (abs(ys - 1.5) > 0.6))
    return np.where(solid.any(axis=1), along[solid.argmax(axis=1)], np.inf)


with covey.Robot(LASER, *sys.argv[1:2], stride=5, keep_map=True) as robot:
    x = y = yaw = 0.0
    robot.observe((x, y, yaw), scan(x, y, yaw))
    for turn in robot.rounds():
        for x, y, _, yaw in turn.plan():  # a real robot drives to each pose here
            robot.observe((x, y, yaw), scan(x, y, yaw))
        robot.report((x, y, yaw))
    shared = robot.map()
    print(f"{robot.outcome}: {np.sum(shared.cells < 0) * shared.resolution ** 2:.1f} square metres are free")
