"""Runs the built program, whose path CTest puts in ADSR, in a scratch folder."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ["ADSR"])


class InScratchFolder(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def shell(self, command, text=""):
        environment = {**os.environ, "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}"}
        return subprocess.run(["bash", "-eo", "pipefail", "-c", command], cwd=self.folder,
                              env=environment, input=text, capture_output=True, text=True)

    def succeed(self, command, text=""):
        done = self.shell(command, text)
        self.assertEqual(done.returncode, 0, f"{command}\n{text}\n{done.stderr}{done.stdout}")
        return done.stdout
