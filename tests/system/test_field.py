"""covey map field."""

import math

from harness import Case, main

WALL, UNKNOWN, FREE = 0, 205, 254


class Field(Case):
    def setUp(self):
        """A room 12 m by 4 m, whose east wall has not been seen."""
        super().setUp()
        rows = [[WALL] * 130] + [[WALL] + [FREE] * 119 + [UNKNOWN] * 10] * 38 + [[WALL] * 130]
        self.write("room.pgm", b"P5 130 40 255\n" + bytes(value for row in rows for value in row))
        self.write("room.yaml", "image: room.pgm\nresolution: 0.1\norigin: [0, 0, 0]\nnegate: 0\n"
                                "occupied_thresh: 0.65\nfree_thresh: 0.196\n")

    def field(self, *flags):
        return self.json("map", "field", "room.yaml", "field.png", *flags)

    def test_the_peak_faces_the_frontier(self):
        x, _, _, yaw = self.field("--sensor", "depth")["best_at"]
        self.assertTrue(9.6 < x < 12 and abs(yaw) < math.pi / 2, (x, yaw))
        self.assertEqual((self.folder / "field.png").read_bytes()[:4], b"\x89PNG")
        self.assertIsNone(self.field("--sensor", "depth", "--heading", 3.14)["best_at"])
        self.assertIn("the peak is", self.covey("map", "field", "room.yaml", "field.png").stdout)

    def test_a_long_chain_of_odometry_moves_the_peak_to_its_start(self):
        self.write("chain.g2o", "".join(f"VERTEX_SE2 {i} {1.1 + 0.3 * i} 2.1 0\n" for i in range(30)) +
                   "".join(f"EDGE_SE2 {i} {i + 1} 0.3 0 0 100 0 0 100 0 150000\n" for i in range(29)))
        result = self.field("--graph", "chain.g2o")
        self.assertAlmostEqual(result["best_at"][0], 1.1)
        self.assertEqual(result["loops"], 28)
        self.assertGreater(self.field("--graph", "chain.g2o", "--map-weight", 1e5)["best_at"][0], 7)

    def test_bad_input_is_refused(self):
        self.refused("map", "field", "boxes", "field.png", saying="needs a 2D map")
        self.refused("map", "field", "room.yaml", "field.jpg", saying=".png")
        self.refused("map", "field", "room.yaml", "field.png", "--map-weight", 0, saying="--map-weight")
        for text, words in [("VERTEX_SE3:QUAT 0 0 0 0 0 0 0 1\n", "2D pose graph"),
                            ("VERTEX_SE2 0 x 0 0\n", "g.g2o:1")]:
            self.refused("map", "field", "room.yaml", "field.png", "--graph", self.write("g.g2o", text), saying=words)
        self.assertFalse((self.folder / "field.png").exists())


if __name__ == "__main__":
    main()
