"""Real processes that are killed and started again, and stores that cannot be used."""

import contextlib
import json
import resource
import shutil
import sqlite3
import subprocess
import time

from harness import BUILD, REFERENCE, Case, main

SMALL = ["--world", "rooms", "--search-samples", 10, "--threads", 1]
ANYWHERE = ["--listen", "127.0.0.1:0"]


class Recovery(Case):
    def start(self, program, *words, **options):
        process = subprocess.Popen([BUILD / program, *map(str, words)], cwd=self.folder, stdout=subprocess.PIPE,
                                   stderr=subprocess.PIPE, text=True, **options)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def coordinator(self, *words, **options):
        process = self.start("coveyd", "--store", "m.db", "--announce", "--exit-when-done", "--json", *words, **options)
        return process, process.stdout.readline().strip()

    def agents(self, endpoint):
        return self.start("covey", "agent", "--connect", endpoint, "--world", "rooms", "--count", 2, "--spool", "spool")

    def await_step(self, endpoint, step):
        deadline = time.monotonic() + 120
        while self.json("status", "--connect", endpoint)["epoch"] <= step:
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.02)

    def summary(self, process):
        output, log = process.communicate(timeout=200)
        self.assertEqual(process.returncode, 0, log)
        return json.loads(output)

    def resume(self, *words):
        return self.json("--store", "m.db", "--exit-when-done", *ANYWHERE, *words, program="coveyd")

    def refuses(self, *words, saying):
        self.refused("--store", "m.db", "--exit-when-done", *ANYWHERE, *words, program="coveyd", saying=saying)

    def old_store(self):
        shutil.copyfile(REFERENCE / "store-v1.db", self.folder / "m.db")

    def test_a_mission_outlives_its_coordinator_and_its_robots(self):
        first, endpoint = self.coordinator(*SMALL, *ANYWHERE, "--quorum", 2, "--lease", 1, "--clock", "real-time",
                                           "--period", 0.1)
        robots = self.agents(endpoint)
        self.await_step(endpoint, 3)
        self.refuses(saying="another coordinator")
        self.assertGreater(self.json("map", "info", "m.db")["free"], 0)
        robots.kill()
        first.kill()
        first.wait()
        robots.wait()
        second, _ = self.coordinator("--listen", endpoint, "--until", 0.5)
        robots = self.agents(endpoint)
        summary = self.summary(second)
        self.assertEqual([summary[key] for key in ("outcome", "robots", "collisions")], ["target", 2, 0])
        self.assertEqual(robots.wait(timeout=60), 0)

    def test_a_full_disk_stops_the_coordinator_until_there_is_room(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (200000, 200000))

        first, endpoint = self.coordinator(*SMALL, *ANYWHERE, "--quorum", 2, "--max-steps", 20, preexec_fn=limit)
        robots = self.agents(endpoint)
        self.assertRegex(first.communicate(timeout=200)[1], "m.db: .* make room")
        self.assertEqual(first.returncode, 1)
        summary = self.summary(self.coordinator("--listen", endpoint)[0])
        self.assertEqual([summary[key] for key in ("steps", "collisions", "replicas_match")], [20, 0, True])
        self.assertEqual(robots.wait(timeout=60), 0)

    def test_a_run_keeps_a_fresh_store(self):
        for steps in (3, 1):
            summary = self.json("run", *SMALL, "--robots", 2, "--max-steps", steps, "--out", "out")
            self.assertEqual(summary["steps"], steps)
        self.covey("map", "convert", "out/mission.db", "stored.yaml")
        self.assertEqual((self.folder / "stored.pgm").read_bytes(), (self.folder / "out/map.pgm").read_bytes())
        shutil.copyfile(self.folder / "out/mission.db", self.folder / "m.db")
        again = self.resume()
        for key in ("outcome", "steps", "robot_iterations", "coverage", "map_digest", "replicas_match"):
            self.assertEqual(again[key], summary[key], key)

    def test_a_store_of_version_1_opens(self):
        self.old_store()
        self.assertEqual(self.json("map", "info", "m.db")["free"], 6223)
        summary = self.resume("--out", "out")
        self.assertEqual([summary[key] for key in ("outcome", "steps", "robots")], ["max-steps", 3, 2])
        self.assertEqual(len((self.folder / "out/paths.csv").read_text().splitlines()), 1 + 4 * 2)

    def test_settings_that_give_the_map_its_meaning_cannot_change(self):
        self.old_store()
        self.refuses("--world", "boxes", saying=["m.db", "world", "boxes"])
        self.refuses(self.write("other.yaml", "hit: 0.7\n"), saying="hit")
        process, endpoint = self.coordinator(*ANYWHERE, "--max-steps", -1)
        self.assertEqual(self.json("status", "--connect", endpoint)["state"], "waiting")

    def test_other_files_are_refused_and_left_alone(self):
        def sql(statement):
            with contextlib.closing(sqlite3.connect(self.folder / "m.db")) as database:
                database.executescript(statement)

        whole = (REFERENCE / "store-v1.db").read_bytes()
        for content, statement, saying in [(b"Notes on the mission.\n" * 50, "", "not a Covey store"),
                                           (b"", "CREATE TABLE notes (text)", "not a Covey store"),
                                           (whole, "PRAGMA user_version = 99", "newer"),
                                           (whole, "DROP TABLE journal", "damaged"),
                                           (whole[:len(whole) // 2], "", "cut short")]:
            path = self.write("m.db", content)
            if statement:
                sql(statement)
            before = path.read_bytes()
            self.refuses(saying=["m.db", saying])
            self.refused("map", "info", "m.db", saying=["m.db", saying])
            self.assertEqual(path.read_bytes(), before)
        self.refused("map", "info", "missing.db", saying="No such file")


if __name__ == "__main__":
    main()
