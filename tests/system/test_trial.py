"""covey trial on this machine."""

import csv
import json
import os
import signal
import statistics
import subprocess
import time
import xml.etree.ElementTree as xml
from html.parser import HTMLParser

import harness

QUICK = "world: rooms\nmax-steps: 2\nsearch-samples: 10\n"
TIMINGS = {"seconds", "planning_seconds", "cpu_seconds"}
ODD = "it's \"a\" <b>$(touch x), 5%j &"


def read_rows(folder):
    with open(folder / "results.csv", newline="") as file:
        return list(csv.DictReader(file))


def timeless(rows):
    return [{key: value for key, value in row.items() if key not in TIMINGS} for row in rows]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError("waited in vain")
        time.sleep(0.05)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


class Trial(harness.Case):
    def trial(self, grid, *words, **options):
        return self.json("trial", self.write("grid.yaml", grid), "--out", "out", *words, **options)

    def rows(self):
        return read_rows(self.folder / "out")

    def test_a_row_is_what_covey_run_gives(self):
        answer = self.trial(QUICK + "robots: [1, 2]\nbound: candidates\n"
                            "cases: [{planner: myopic}, {rounds: [1, 2], robots: 3}]")
        self.assertEqual((answer["runs"], answer["failed"]), (4, 0))
        rows = self.rows()
        self.assertEqual([(row["robots"], row["planner"], row["rounds"], row["seed"]) for row in rows],
                         [("1", "myopic", "", "1"), ("2", "myopic", "", "1"), ("3", "rsp", "1", "1"),
                          ("3", "rsp", "2", "1")])
        alone = self.json("run", self.write("alone.yaml", QUICK), "--robots", 3, "--rounds", 2)
        for key, value in alone.items():
            cell = rows[3].get("summary_" + key, rows[3][key])
            if key not in TIMINGS:
                self.assertEqual(cell if isinstance(value, str) else json.loads(cell), value, key)
        self.assertEqual(rows[3]["bound-from"], "candidates")
        self.assertEqual("covey " + rows[3]["version"], self.covey("--version").stdout.strip())
        self.assertGreater(float(rows[3]["cpu_seconds"]), 0)
        self.assertEqual(list(self.folder.glob("out/runs/*/mission.db*")), [])

    def test_the_report_stands_alone_and_has_the_right_interval(self):
        self.trial("{world: rooms, until: 0.3, search-samples: 10, robots: 2, seed: [1, 2, 3]}", "--keep-stores")
        self.assertEqual(len(list(self.folder.glob("out/runs/*/mission.db"))), 3)
        page = Page(self.folder / "out/report.html")
        self.assertEqual([link[:30] for link in page.links], ["data:image/png;base64,iVBORw0K"])
        plots = list(self.folder.glob("out/plots/*.svg"))
        self.assertEqual((page.tags.count("svg"), len(plots)), (7, 7))
        self.assertNotIn("entropy", " ".join(plot.name for plot in plots))
        self.assertIn("Time to 30%", page.text)
        for key, places in ("coverage", 3), ("steps", None):
            values = [float(row[key]) for row in self.rows()]
            mean, half = statistics.mean(values), 4.3027 * statistics.stdev(values) / 3 ** 0.5
            places = places or 3 - len(str(int(mean)))
            self.assertIn(f"{mean:.{places}f} ± {half:.{places}f}", page.text)

    def test_names_stay_text(self):
        (self.folder / ODD).mkdir()
        world = f"={ODD}.yaml"
        self.covey("map", "convert", "rooms", "rooms.yaml")
        self.write(f"{ODD}/{world}", (self.folder / "rooms.yaml").read_text().replace("rooms.pgm", "../rooms.pgm"))
        grid = self.write(f"{ODD}/<i>.yaml", json.dumps({"world": world, "max-steps": 1, "robots": 1}))
        out = self.folder / ODD / ODD
        script = self.json("trial", grid, "--out", out, "--dry-run")["script"]
        self.assertFalse(out.exists())
        self.covey("trial", grid, "--out", out)
        rows = read_rows(out)
        self.assertEqual(rows[0]["world"], "'" + world)
        page = Page(out / "report.html")
        self.assertIn(world, page.text)
        self.assertEqual((page.tags.count("b"), page.tags.count("i")), (3, 0))
        self.assertIn(world, "".join(xml.parse(out / "plots/coverage-1.svg").getroot().itertext()))
        result = out / "runs" / rows[0]["run"] / "result.json"
        result.unlink()
        subprocess.run(["bash", "-c", script], env={**os.environ, "SLURM_ARRAY_TASK_ID": "0"}, cwd=self.folder,
                       check=True)
        self.assertEqual(json.loads(result.read_text())["summary"]["map_digest"], rows[0]["map_digest"])
        self.assertFalse((self.folder / "x").exists())

    def test_an_interrupted_trial_resumes(self):
        grid = self.write("grid.yaml", QUICK + "cases: [{seed: 1}, {clock: real-time, period: 1000, max-steps: 5}]")
        trial = subprocess.Popen([harness.BUILD / "covey", "trial", grid, "--out", "out", "--jobs", "1"],
                                 cwd=self.folder, stderr=subprocess.PIPE, text=True)
        self.addCleanup(trial.kill)
        wait_until(lambda: len(list(self.folder.glob("out/runs/*/settings.yaml"))) == 2)
        trial.send_signal(signal.SIGINT)
        self.assertIn("1 of 2 runs", trial.communicate(timeout=60)[1])
        self.assertEqual(trial.returncode, 1)
        first, = self.rows()
        self.assertEqual(self.trial("seed: [1, 2]\n" + QUICK)["kept"], 1)
        self.assertEqual([row["seconds"] == first["seconds"] for row in self.rows()], [True, False])

    def test_a_failed_run_loses_no_others_and_is_tried_again(self):
        grid = QUICK + "robots: 1\nseed: [1, 2]"
        self.trial(grid)
        good = self.rows()
        folder = self.folder / "out/runs" / good[0]["run"]
        for name in "result.json", "settings.yaml":
            (folder / name).unlink()
        (folder / "settings.yaml").mkdir()
        self.assertEqual(self.trial(grid, status=1)["failed"], 1)
        failed, other = self.rows()
        self.assertIn("settings.yaml", failed["error"])
        self.assertEqual((failed["seed"], failed["steps"], other), ("1", "", good[1]))
        self.assertIn(failed["error"], Page(self.folder / "out/report.html").text)
        (folder / "settings.yaml").rmdir()
        self.trial(grid)
        self.assertEqual(timeless(self.rows()), timeless(good))

    def test_an_edited_mission_file_is_run_again(self):
        for steps in 1, 2:
            self.write("base.yaml", f"{{world: rooms, robots: 1, max-steps: {steps}}}")
            self.assertEqual(self.trial("mission: base.yaml")["kept"], 0)
            self.assertEqual([(row["world"], row["steps"]) for row in self.rows()], [("rooms", str(steps))])

    def test_counts(self):
        for grid, runs in [("start: [9, 9]", 1), ("start: [[9, 9], '9,9.5']", 2), ("seed: [1, 1, 2]", 2),
                           ("sensor: [[lidar2d, depth], depth]", 2), ("--Max_Steps: [1, 2, 3]", 3),
                           ("cases: [{world: [Rooms, rooms]}]", 1)]:
            self.assertEqual(self.trial("world: rooms\n" + grid, "--dry-run")["runs"], runs, grid)
        many = self.trial(f"world: rooms\nseed: {list(range(2500))}", "--dry-run", "--jobs", 7)
        self.assertIn("--array=0-999%7\n", many["script"])

    def test_the_shipped_grids_are_sound(self):
        runs = {grid.name: self.json("trial", grid, "--dry-run")["runs"]
                for grid in (harness.ROOT / "deploy/trials").glob("*.yaml")}
        self.assertEqual(runs["scaling.yaml"], 60)

    def test_bad_grids_are_refused_with_their_line(self):
        for lines, line, saying in [
                ("robot: 4", 2, '"robots"'), ("robots:\n  - 4\n  - four", 4, "four"), ("planner: [rsp, rps]", 2, "rps"),
                ("world:\n- rooms\n- roms", 4, '"rooms"'), ("world: gone.bt", 2, "gone.bt"), ("robots: []", 2, "value"),
                ("world: rooms\nsensor: lidar", 3, "lidar2d"), ("world: rooms\nstart: 99,99", 3, "outside"),
                ("map: gone.bt", 2, "gone.bt"), ("mission: gone.yaml", 2, "gone.yaml"), ("out: here", 2, "--out"),
                ("cases:\n- {rounds: 1}\n- {rounds: 0}", 4, "rounds"), ("cases: 3", 2, "list"),
                ("robots: {a: 1}", 2, "value"), ("version: 2", 2, "version"), ("spread: 9\nrobots: 9", 3, "room"),
                (f"robots: {list(range(1, 400))}\nrounds: {list(range(1, 400))}", 1, "limit")]:
            self.refused("trial", self.write("grid.yaml", "seed: 1\n" + lines), saying=[f"grid.yaml:{line}:", saying])
        self.refused("trial", self.write("grid.yaml", ""), saying="empty")
        self.refused("trial", self.write("grid.yaml", QUICK), "--on", "slurm", saying="sbatch",
                     env={**os.environ, "PATH": str(self.folder)})
        self.assertEqual(os.listdir(self.folder), ["grid.yaml"])


if __name__ == "__main__":
    harness.main()
