"""How long ``workbench report`` takes to run every notebook, two at a time."""

import subprocess
import sys
from tempfile import TemporaryDirectory

from tests.benchmarks.measure import Result, best_time
from workbench.reports.library import bundled_notebooks


def run():
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "workbench", "report", "--jobs", "2", "--out", folder]
        seconds, _ = best_time(lambda: subprocess.run(command, capture_output=True, check=True), 1)
    yield Result(f"{len(bundled_notebooks())} notebooks to a site", seconds, "s", at_most=180)
