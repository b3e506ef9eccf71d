"""covey graph optimize."""

import csv

from harness import DATA, REFERENCE, Case, main, needs_data

UNIT = "1 0 0 1 0 1"
VERTICES = "VERTEX_SE2 0 0 0 0\nVERTEX_SE2 1 5 5 1\n"
# Two measurements of one motion, 1 m and 3 m, the second reversed: the optimum is 2 m, at a chi2 of 2.
EDGES = f"EDGE_SE2 0 1 1 0 0 {UNIT}\nEDGE_SE2 1 0 -3 0 0 {UNIT}\n"


class Graphs(Case):
    def optimise(self, *inputs):
        return self.json("graph", "optimize", *inputs, "out.g2o")

    def assert_vertices(self, expected):
        rows = [line.split() for line in (self.folder / "out.g2o").read_text().splitlines()]
        poses = {int(row[1]): [float(word) for word in row[2:]] for row in rows if row[0] == "VERTEX_SE2"}
        for vertex, pose in expected.items():
            for got, wanted in zip(poses[vertex], pose):
                self.assertAlmostEqual(got, wanted, delta=0.01)

    def test_files_as_people_save_them(self):
        text = VERTICES + EDGES
        for content in text, EDGES, EDGES + VERTICES, f"# note\n\n{text.lower()}", text.encode("utf-16"):
            self.assertAlmostEqual(self.optimise(self.write("in.g2o", content))["chi2"], 2, places=4)
            self.assert_vertices({0: [0, 0, 0], 1: [2, 0, 0]})

    def test_each_component_has_an_anchor(self):
        big = 2**64 - 2
        result = self.optimise(self.write("in.g2o", f"{VERTICES}{EDGES}FIX 1\nVERTEX_SE2 9 1 2 3\n"
                                          f"VERTEX_SE2 {big + 1} 0 0 0\nVERTEX_SE2 {big} 7 7 0\n"
                                          f"EDGE_SE2 {big} {big + 1} 1 0 0 {UNIT}\n"))
        self.assertEqual(result["components"], 3)
        self.assert_vertices({1: [5, 5, 1], 9: [1, 2, 3], big: [7, 7, 0], big + 1: [8, 7, 0]})

    def test_an_edge_counts_once_across_files_but_each_time_within_one(self):
        first = self.write("a.g2o", "VERTEX_SE2 0 0 0 0\n" + EDGES * 2)
        result = self.optimise(first, self.write("b.g2o", "VERTEX_SE2 1 0 0 0\n" + EDGES))
        self.assertEqual(result["edges"], 4)
        self.assertAlmostEqual(result["chi2"], 4, places=4)

    def test_bad_lines_are_named(self):
        for line, cause in [(f"EDGE_SE2 0 7 1 0 0 {UNIT}", "vertex 7 is missing"), ("FIX 8", "vertex 8 is missing"),
                            ("EDGE_SE2 0 1 1 0 0 1 2 0 1 0 1", "not positive definite"),
                            ("EDGE_SE2 0 1 1 0 0 1 0", "cut short"), ("EDGE_S", "cut short"),
                            (f"EDGE_SE2 0 1 nan 0 0 {UNIT}", "not a number"), ("VERTEX_SE2 -1 0 0 0", "vertex id"),
                            (f"EDGE_SE2 1 1 0 0 0 {UNIT}", "itself"), ("VERTEX_SE2 2 0 0 0 0", "too many"),
                            ("VERTEX_SE3:QUAT 2 0 0 0 0 0 0 1", "3D record")]:
            self.write("in.g2o", VERTICES + line)
            self.refused("graph", "optimize", "in.g2o", "out.g2o", saying=["in.g2o:3: ", cause])
            self.assertFalse((self.folder / "out.g2o").exists())

    @needs_data
    def test_public_graphs_reach_their_optima(self):
        rows = csv.DictReader((REFERENCE / "graphs.tsv").read_text().splitlines(), delimiter="\t")
        for name, chi2 in [(row["file"], float(row["chi2"])) for row in rows] + [
                ("graphs/3d/parking-garage.g2o", 1.2387)]:
            self.assertAlmostEqual(self.optimise(DATA / name)["chi2"] / chi2, 1, delta=1e-3, msg=name)

    @needs_data
    def test_a_file_for_each_robot_equals_the_whole(self):
        folder = DATA / "graphs/multi/blocks_4robots"
        whole = self.optimise(folder / "fullGraph.g2o")["chi2"]
        self.assertAlmostEqual(self.optimise(*sorted(folder.glob("?.g2o")))["chi2"], whole, places=5)


if __name__ == "__main__":
    main()
