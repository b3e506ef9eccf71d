"""A noisy mission through the real programs."""

from harness import ROOT, Case, main


class Drift(Case):
    def test_the_papers_mission_leaves_its_figures_and_its_graph(self):
        mission = ROOT / "deploy" / "missions" / "entropy-decrease.yaml"
        summary = self.json("run", mission, "--robots", 2, "--max-steps", 30, "--out", "out")
        self.assertTrue(summary["replicas_match"])
        self.assertGreater(summary["map_entropy"], 0)
        self.assertLess(summary["path_entropy"], 0)
        graph = self.json("graph", "optimize", "out/graph.g2o", "again.g2o")
        self.assertGreater(graph["poses"], 10)
        self.assertEqual(graph["edges"], graph["poses"] - 1 + summary["loops_closed"])

    def test_trusted_poses_leave_no_graph(self):
        summary = self.json("run", "--world", "rooms", "--max-steps", 1, "--out", "out")
        self.assertGreater(summary["map_entropy"], 0)
        self.assertNotIn("path_entropy", summary)
        self.assertFalse((self.folder / "out" / "graph.g2o").exists())


if __name__ == "__main__":
    main()
