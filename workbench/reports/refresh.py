"""Run the project's notebooks again in place, all or those named: ``make notebooks``."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from workbench.bundled import NOTEBOOKS
from workbench.reports.kernel import errors, execute, write_notebook


def refresh(path: Path) -> bool:
    """Replace a notebook's outputs, unless a cell fails."""
    with TemporaryDirectory() as scratch:
        notebook = execute(path, Path(scratch, path.name), {})
    for error in errors(notebook):
        print(f"{path.name} failed:", *error.traceback, sep="\n", file=sys.stderr)
        return False
    write_notebook(notebook, path)
    print(f"{path.name}: {path.stat().st_size / 1000:,.0f} kB")
    return True


def main(words: list[str]) -> int:
    paths = [p for p in sorted(NOTEBOOKS.rglob("*.ipynb")) if ".ipynb_checkpoints" not in p.parts]
    done = [refresh(p) for p in paths if not words or any(word in p.as_posix() for word in words)]
    return 0 if done and all(done) else 1


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
