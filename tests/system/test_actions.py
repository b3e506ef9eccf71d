"""Whole missions under each action generator, objective and kind of compression."""

import csv
import math

from harness import Case, main

GENERATORS = ["mcts", "arcs", "lattice", "tabib-lattice", "frontiers", "dijkstra", "rrt-car"]
OBJECTIVES = ["noiseless-mi", "smi", "fsmi", "approx-fsmi", "uniform-fsmi", "fsmi-rle", "approx-fsmi-rle",
              "uniform-fsmi-rle", "csqmi", "approx-csqmi"]
STEP, TURN, ROUNDING = 0.3, math.pi / 2, 1e-3


def is_wall(x, y):
    """Three rooms of 3 x 4 m in a row, with doors at opposite ends, so that each hides the next."""
    return (x in (30, 31) and y < 28) or (x in (60, 61) and y >= 12)


class Actions(Case):
    def setUp(self):
        super().setUp()
        self.write("flat.pgm", b"P5 90 40 255\n" + bytes(0 if is_wall(x, y) else 254
                                                         for y in range(40) for x in range(90)))
        self.write("flat.yaml", "image: flat.pgm\nresolution: 0.1\norigin: [0, 0, 0]\nnegate: 0\n"
                                "occupied_thresh: 0.65\nfree_thresh: 0.196\n")

    def finish(self, *flags, world=("--world", "flat.yaml", "--start", "1.2,3")):
        """Runs two robots to the target, checks their steps, and returns their paths."""
        summary = self.json("run", *world, "--robots", 2, "--search-samples", 20, "--max-steps", 150, "--out", "out",
                            *flags)
        self.assertEqual((summary["outcome"], summary["collisions"]), ("target", 0))
        paths = {}
        with open(self.folder / "out" / "paths.csv", newline="") as file:
            for row in csv.DictReader(file):
                paths.setdefault(row["robot"], []).append([float(row[key]) for key in ("x", "y", "z", "yaw")])
        travel = sum(math.dist(a[:3], b[:3]) for path in paths.values() for a, b in zip(path, path[1:]))
        self.assertAlmostEqual(summary["travel"], travel, delta=0.01)
        for path in paths.values():
            for before, after in zip(path, path[1:]):
                self.assertLessEqual(math.dist(before[:3], after[:3]), STEP + ROUNDING)
                self.assertLessEqual(abs(math.remainder(after[3] - before[3], math.tau)), TURN + ROUNDING)
        return list(paths.values())

    def test_every_generator_finishes(self):
        for generator in GENERATORS:
            with self.subTest(generator):
                self.finish("--actions", generator)

    def test_every_generator_explores_in_3d(self):
        for generator in GENERATORS:
            with self.subTest(generator):
                self.finish("--actions", generator, "--until", 0.12, world=("--world", "boxes"))

    def test_every_objective_finishes(self):
        for objective in OBJECTIVES:
            with self.subTest(objective):
                self.finish("--objective", objective, "--actions", "lattice")

    def test_gain_may_be_a_rate(self):
        for unit in "metre", "second":
            with self.subTest(unit):
                self.finish("--gain-per", unit, "--actions", "dijkstra")

    def test_lost_walls_neither_trap_nor_hurt(self):
        for level in "auto", 3, 6:
            with self.subTest(level):
                self.finish("--compression", level)

    def test_a_car_keeps_to_its_turning_radius(self):
        for path in self.finish("--actions", "rrt-car", "--turning-radius", 0.8):
            for before, after in zip(path, path[1:]):
                turn = abs(math.remainder(after[3] - before[3], math.tau))
                self.assertLessEqual(2 * 0.8 * math.sin(turn / 2), math.dist(before[:2], after[:2]) + ROUNDING)

    def test_bad_settings_are_refused(self):
        self.refused("run", "--actions", "wings", saying=["actions", "wings"])
        self.refused("run", "--compression", 7, saying="compression")
        self.refused("run", "--speed", 0, saying="speed")


if __name__ == "__main__":
    main()
