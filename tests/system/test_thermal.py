"""A search for a warm body in a user's own world, as the programs run it."""

import csv
import itertools
import math
import struct

import harness
import service

BODY, HEATER = (2.4, 0.6, 0.7), (0.5, 2.6, 0.4)
QUICK = ["--world", "room.pcd", "--objective", "cmi", "--start", "1.5,1.5,0.8", "--until", 1, "--ray-spacing", 4,
         "--search-samples", 10, "--horizon", 3, "--threads", 1]


def room(field="temperature_c", offset=0):
    """3 x 3 x 1.6 m, with a person who stands and a heater."""
    points = []
    for x, y, z in itertools.product(range(31), range(31), range(16)):
        person = 22 <= x < 26 and 4 <= y < 8 and z < 14
        heater = 2 <= x < 8 and 25 <= y < 27 and z < 8
        if x in (0, 30) or y in (0, 30) or z == 0 or person or heater:
            celsius = 36.5 if person else 65 if heater else 12
            points.append(f"{x / 10 + 0.05:.2f} {y / 10 + 0.05:.2f} {z / 10 + 0.05:.2f} {celsius + offset}\n")
    return (f"VERSION 0.7\nFIELDS x y z {field}\nSIZE 4 4 4 4\nTYPE F F F F\nCOUNT 1 1 1 1\nWIDTH {len(points)}\n"
            f"HEIGHT 1\nPOINTS {len(points)}\nDATA ascii\n" + "".join(points))


class Thermal(service.Case):
    def run_in(self, world, steps, *words):
        self.write("room.pcd", world)
        return self.json("run", *QUICK, "--robots", 2, "--max-steps", steps, "--out", "out", *words)

    def temperatures(self):
        header, data = (self.folder / "out" / "thermal.pcd").read_bytes().split(b"DATA binary\n", 1)
        self.assertIn(b"FIELDS x y z temperature variance\n", header)
        return list(struct.iter_unpack("<5f", data))

    def test_a_run_finds_the_body_and_labels_the_heater(self):
        summary = self.run_in(room(), 25)
        self.assertTrue(summary["replicas_match"])
        with open(self.folder / "out" / "hotspots.csv", newline="") as file:
            spots = list(csv.DictReader(file))
        self.assertEqual([spot["kind"] for spot in spots], ["body", "other"])
        for spot, middle, celsius in zip(spots, (BODY, HEATER), (36.5, 65)):
            self.assertLess(math.dist([float(spot[axis]) for axis in "xyz"], middle), 0.5)
            self.assertAlmostEqual(float(spot["temperature_c"]), celsius, delta=0.5)
            self.assertIn(spot["robot"], ("robot-0", "robot-1"))
        entropy = sum(math.log(point[4] / 100) / 2 for point in self.temperatures())
        self.assertAlmostEqual(summary["thermal_entropy"], entropy, delta=0.1)
        self.assertEqual((self.folder / "out" / "thermal.png").read_bytes()[:4], b"\x89PNG")

    def test_every_way_to_state_the_unit_gives_the_same_map(self):
        for field, offset in ("temperature_k", 273.15), ("temperature", 273.15), ("Temperature", 0):
            with self.subTest(field=field, offset=offset):
                self.run_in(room(field, offset), 0)
                self.assertAlmostEqual(min(point[3] for point in self.temperatures()), 12, delta=4)

    def test_impossible_temperatures_are_refused(self):
        self.write("room.pcd", room("temperature_k", -20))
        self.refused("run", *QUICK, saying=["room.pcd", "-8 K"])
        self.write("room.pcd", room().replace(" 36.5\n", " warm\n"))
        self.refused("run", *QUICK, saying=["room.pcd:", "warm"])

    def test_a_mission_without_thermal_cameras_has_no_thermal_results(self):
        summary = self.json("run", "--world", "rooms", "--robots", 1, "--max-steps", 0, "--out", "out")
        self.assertNotIn("thermal_entropy", summary)
        self.assertFalse((self.folder / "out" / "hotspots.csv").exists())

    def test_status_lists_hot_spots_and_the_store_keeps_them(self):
        self.write("room.pcd", room())
        self.serve(*QUICK, "--store", "mission.db")
        robot = self.join(*QUICK[:2], *QUICK[4:6])
        self.await_status(lambda report: report["hot_spots"], "a hot spot")
        self.assertIn("hot spot at", self.covey("status", "--connect", self.endpoint).stdout)
        self.tell("stop")
        self.assertEqual(robot.wait(), 0, robot.said())
        self.server.kill()
        self.serve(*QUICK, "--store", "mission.db", "--out", "out")
        spots = self.tell("status")["hot_spots"]
        self.assertTrue(spots)
        self.assertGreater(spots[0]["temperature_c"], 35)


if __name__ == "__main__":
    harness.main()
