"""What the system tests share: the built programs, the data, and a scratch folder for each test."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("COVEY_BUILD", ROOT / "build")).resolve()
DATA = Path(os.environ.get("COVEY_DATA", ROOT.parent / "shared" / "data")).resolve()
REFERENCE = ROOT / "tests" / "reference"
SKIPPED = 77

needs_data = unittest.skipUnless(DATA.is_dir(), "no public data; set COVEY_DATA")


class Case(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="covey-test-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def covey(self, *words, status=0, program="covey", timeout=400, **options):
        """Runs a program in the scratch folder, and checks its exit status."""
        done = subprocess.run([BUILD / program, *map(str, words)], cwd=self.folder, capture_output=True, text=True,
                              errors="replace", timeout=timeout, **options)
        self.assertEqual(done.returncode, status, f"{words}\n{done.stdout}\n{done.stderr}")
        return done

    def json(self, *words, **options):
        return json.loads(self.covey(*words, "--json", **options).stdout)

    def refused(self, *words, saying, **options):
        """Checks that the input is refused with a message that holds each of the given texts."""
        message = self.covey(*words, status=2, **options).stderr
        for text in [saying] if isinstance(saying, str) else saying:
            self.assertIn(text, message)


def main():
    result = unittest.main(exit=False).result
    if not result.wasSuccessful():
        sys.exit(1)
    sys.exit(SKIPPED if len(result.skipped) >= result.testsRun else 0)
