"""covey beam, covey map compress and covey map surface."""

import json

from harness import REFERENCE, Case, main


class Beam(Case):
    def test_each_method_matches_the_reference(self):
        row = json.loads((REFERENCE / "beams.json").read_text())[3]
        beam = self.write("beam.csv", ",".join(map(str, row["occupancy"])) + "\n")
        methods = [name for name in row if "mi" in name] + ["smi", "fsmi-rle", "approx-fsmi-rle", "uniform-fsmi-rle"]
        for method in methods:
            expected = row["fsmi" if method == "smi" else method.removesuffix("-rle")]
            done = self.covey("beam", "--method", method, "--cell", row["cell"], "--sigma", row["sigma"], beam)
            self.assertAlmostEqual(float(done.stdout), expected, delta=1e-3 * expected, msg=method)

    def test_files_as_people_save_them(self):
        expected = self.json("beam", "-", input="0.1,0.5,1")["value"]
        for content in ["\ufeff0.1, 0.5 ,1\r\n\r\n", '\n"0.1","5e-1",1.0,\n', "0.1,0.5,1\n".encode("utf-16"),
                        "0.1;0.5;1\n;;\n", "0.1\t0.5\t1"]:
            self.assertEqual(self.json("beam", self.write("beam.csv", content))["value"], expected)

    def test_bad_input_is_refused_with_its_position(self):
        for text, words in [("0.1,1.5", "b.csv:1: cell 2"), ("\n0,0,nan", "b.csv:2: cell 3"), ("-0.1", "cell 1"),
                            ("0.1,,0.2", "cell 2"), ("0.1,inf", "cell 2"), ("0.1\n0.2", "b.csv:2"),
                            ("0,1;0,5", "cell 1"), ("", "no occupancies"), ("0," * 20001, "at most 20000")]:
            self.refused("beam", self.write("b.csv", text), saying=words)
        for sigma in ["0", "-1", "nan"]:
            self.refused("beam", "--sigma", sigma, "-", input="0.5", saying="--sigma")


class Maps(Case):
    def test_levels_are_maps_with_wider_cells(self):
        for name in ["room2d.yaml", "room3d.bt"]:
            base = self.json("map", "info", REFERENCE / name)
            levels = self.json("map", "compress", REFERENCE / name, "--levels", 2, "--out", "out")["levels"]
            self.assertEqual([row["level"] for row in levels], [1, 2])
            for row in levels:
                saved = self.json("map", "info", row["file"])
                self.assertAlmostEqual(saved["resolution"], base["resolution"] * 2 ** row["level"])
                self.assertEqual((saved["free"], saved["occupied"]), (row["free"], row["occupied"]))
                self.assertTrue(0 < saved["free"] < base["free"])
        self.refused("map", "compress", REFERENCE / "room3d.bt", "--levels", 5, saying="at most 4")

    def test_surface(self):
        for name in ["room2d.yaml", "room3d.bt"]:
            result = self.json("map", "surface", REFERENCE / name, "--prior", 0.5, "--out", "heat.png")
            self.assertTrue((self.folder / "heat.png").read_bytes().startswith(b"\x89PNG"))
            self.assertAlmostEqual(result["max"], 1.3863, delta=0.01)  # 2 ln 2, deep in unknown space
            self.assertTrue(0 < result["best"] < result["max"])
        self.assertIsNone(self.json("map", "surface", "boxes")["best_at"])
        self.refused("map", "surface", REFERENCE / "room3d.bt", "--z", 99, saying="outside the map")
        self.refused("map", "surface", "boxes", "--out", "heat.jpg", saying=".png")


if __name__ == "__main__":
    main()
