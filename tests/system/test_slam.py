"""covey slam. Positions are complex numbers here, and a pose is (position, yaw)."""

import cmath
import csv
import gzip
import math
import random

from harness import DATA, Case, main, needs_data

LAP = 60
WALLS = [-7 - 5j, 2 - 5j, 2 - 6j, 8 - 6j, 8 + 1j, 6 + 2j, 6 + 6j, -1 + 5j, -1 + 7j, -5 + 7j, -5 + 3j, -7 + 3j]
ISLAND = [-1 - 1j, 2 - 1j, 1 + 1j, -1 + 0.5j]


def cast(origin, angle):
    nearest = math.inf
    for outline in WALLS, ISLAND:
        ends = [(corner - origin) * cmath.rect(1, -angle) for corner in outline]
        for a, b in zip(ends, ends[1:] + ends[:1]):
            if a.imag * b.imag < 0:
                reach = a.real + (b.real - a.real) * a.imag / (a.imag - b.imag)
                nearest = min(nearest, reach) if reach > 0 else nearest
    return nearest


def true_path(first, count):
    angles = [2 * math.pi * (first + i) / LAP for i in range(count)]
    return [(cmath.rect(3.5, angle), angle + math.pi / 2) for angle in angles]


def reckon(path, noise):
    """The same motions from a zero of their own, with drift."""
    draw, poses = random.Random(1), [(0j, 0.0)]
    for (a, a_yaw), (b, b_yaw) in zip(path, path[1:]):
        at, yaw = poses[-1]
        slip = complex(draw.gauss(0, noise), draw.gauss(0, noise))
        poses.append((at + (b - a) * cmath.rect(1, yaw - a_yaw) + slip, yaw + b_yaw - a_yaw + draw.gauss(noise, noise)))
    return poses


def make_log(path, robot_laser=False):
    lines = []
    for (at, yaw), (told, told_yaw) in zip(path, reckon(path, 0.02)):
        ranges = " ".join(f"{cast(at, yaw + math.radians(i - 90)):.2f}" for i in range(181))
        poses = f"{told.real} {told.imag} {told_yaw} " * 2
        lines.append(f"ROBOTLASER1 0 -1.5708 3.1416 0.017453 50 0.1 0 181 {ranges} 2 9 9 {poses}0 0 0 0 0 1 host 1\n"
                     if robot_laser else f"FLASER 181 {ranges} {poses}1 host 1\n")
    return "".join(lines)


def aligned_rms(found, truth):
    found, truth = ([at - mean for at in points] for points in (found, truth) for mean in [sum(points) / len(points)])
    turn = sum(a.conjugate() * b for a, b in zip(found, truth))
    return math.sqrt(sum(abs(a * turn / abs(turn) - b) ** 2 for a, b in zip(found, truth)) / len(truth))


def public_scans(name):
    with gzip.open(DATA / "logs" / name, "rt") as log:
        return [line.split() for line in log if line.startswith("FLASER")]


def pose_of(scan):
    return complex(float(scan[-9]), float(scan[-8])), float(scan[-7])


def public_log(scans, poses):
    return "".join(" ".join(scan[:-9] + [f"{at.real} {at.imag} {yaw}"] * 2 + scan[-3:]) + "\n"
                   for scan, (at, yaw) in zip(scans, poses))


class Slam(Case):
    def error(self, truth):
        rows = list(csv.DictReader((self.folder / "out/poses.csv").read_text().splitlines()))
        self.assertEqual(list(rows[0]), ["robot", "scan", "x", "y", "yaw"])
        self.assertEqual(len(rows), len(truth))
        return aligned_rms([complex(float(row["x"]), float(row["y"])) for row in rows], [at for at, _ in truth])

    def test_two_robots_make_one_map(self):
        first, second = true_path(0, LAP + 10), true_path(30, 40)
        self.write("a.log", "# a note\nPARAM robot_use_laser on\n" + make_log(first))
        self.write("b.log.gz", gzip.compress(make_log(second, robot_laser=True).encode()))
        result = self.json("slam", "a.log", "b.log.gz", "--out", "out")
        self.assertEqual(result["aligned"], [True, True])
        self.assertLess(self.error(first + second), 0.03)
        graph = self.json("graph", "optimize", "out/graph.g2o", "again.g2o")
        self.assertEqual((graph["components"], graph["poses"]), (1, result["nodes"] + 1))
        self.assertAlmostEqual(graph["chi2"], graph["chi2_before"], delta=0.01)
        self.assertAlmostEqual(self.json("map", "info", "out/map.yaml")["free"] * 0.05**2, 150, delta=15)
        self.assertEqual((self.folder / "out/map.png").read_bytes()[1:4], b"PNG")

    def test_a_robot_that_cannot_be_placed_is_reported(self):
        self.write("a.log", make_log(true_path(0, 8)))
        self.write("b.log", "FLASER 3 81.9 0 nan 0 0 0 0 0 0 1 host 1\n" * 9)
        self.assertIn("b.log: robot 1 is not aligned", self.covey("slam", "a.log", "b.log", "--out", "out").stderr)
        self.assertEqual(self.json("slam", "a.log", "b.log", "--out", "out", "--shared-frame")["aligned"], [True] * 2)

    def test_bad_lines_are_named(self):
        log = make_log(true_path(0, 3))
        self.assertIn("a.log:3: the line is cut short", self.covey("slam", self.write("a.log", log[:-400]),
                                                                   "--out", "out").stderr)
        self.assertLess(self.error(true_path(0, 2)), 0.03)
        for line, cause in [("FLASER 2 1 x 0 0 0 0 0 0", "not a number"), ("FLASER 1e9 1 1", "number of readings"),
                            ("FLASER 1 1 inf 0 0 0 0 0", "poses"), ("FLASER 1 1 1 0 0 0 0 0 0 1 h 1", "more values")]:
            self.refused("slam", self.write("a.log", log + line), "--out", "out", saying=["a.log:4: ", cause])
        self.refused("slam", self.write("a.log", "ODOM 0 0 0\n"), "--out", "out", saying="no scans")

    @needs_data
    def test_a_public_log(self):
        self.covey("slam", DATA / "logs/intel-drifted.log.gz", "--out", "out")
        self.assertLess(self.error([pose_of(scan) for scan in public_scans("intel-corrected.log.gz")]), 0.25)

    @needs_data
    def test_a_public_log_as_two_robots_in_rooms_that_look_alike(self):
        scans = public_scans("freiburg-079-drifted.log.gz")
        poses, half = [pose_of(scan) for scan in scans], len(scans) // 2
        self.write("a.log", public_log(scans[:half], poses))
        self.write("b.log", public_log(scans[half:], reckon(poses[half:], 0)))
        self.covey("slam", "a.log", "b.log", "--out", "out")
        self.assertLess(self.error([pose_of(scan) for scan in public_scans("freiburg-079-corrected.log.gz")]), 0.25)


if __name__ == "__main__":
    main()
