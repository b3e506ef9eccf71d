"""A robot that explores two rooms. Start coveyd, then: python3 robot.py [ENDPOINT]"""

import sys

import numpy as np
from numpy.typing import NDArray

import covey

LASER = covey.Sensor(columns=360, range=4.0)
# Boxes, each as its low and high corner: four outer walls, and an inner one with a door.
WALLS = np.array([[(-4, -4), (-3, 4)], [(7, -4), (8, 4)], [(-4, -4), (8, -3)], [(-4, 3), (8, 4)],
                  [(2, -4), (2.4, 1)], [(2, 2.2), (2.4, 4)]])


def scan(x: float, y: float, yaw: float) -> NDArray[np.float64]:
    """Stands in for a laser: how far each beam goes before it is just inside a wall."""
    angles = yaw + (np.arange(LASER.columns) + 1e-6) * 2 * np.pi / LASER.columns
    beams = np.column_stack([np.cos(angles), np.sin(angles)])
    crossings = (WALLS - np.array([x, y])) / beams[:, None, None]
    enter, leave = crossings.min(axis=2).max(axis=2), crossings.max(axis=2).min(axis=2)
    return np.array(np.where((0 < enter) & (enter < leave), enter + 1e-4, np.inf).min(axis=1))


with covey.Robot(LASER, *sys.argv[1:2], stride=5, keep_map=True) as robot:
    x = y = yaw = 0.0
    robot.observe((x, y, yaw), scan(x, y, yaw))
    for turn in robot.rounds():
        for x, y, _, yaw in turn.plan():  # a real robot drives to each pose here
            robot.observe((x, y, yaw), scan(x, y, yaw))
        robot.report((x, y, yaw))
    shared = robot.map()
    print(f"{robot.outcome}: {np.sum(shared.cells < 0) * shared.resolution ** 2:.1f} square metres are free")
