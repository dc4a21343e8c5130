"""Open the notebooks in JupyterLab."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from workbench.bundled import IN_CHECKOUT, NOTEBOOKS


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=NOTEBOOKS if IN_CHECKOUT else Path("notebooks"),
        metavar="DIR",
        help="where you keep the notebooks; any that it lacks are copied there "
        "(default: those of the checkout, or else ./notebooks)",
    )
    parser.add_argument(
        "--port", type=int, help="the port on 127.0.0.1 (default: 8888 or the next)"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def run(arguments: Namespace) -> int:
    from workbench.reports.lab import copy_notebooks, serve  # Jupyter is slow to import.

    if copied := copy_notebooks(arguments.folder):
        print(f"Copied {len(copied)} of the notebooks to {arguments.folder}", flush=True)
    serve(arguments.folder, port=arguments.port, browser=not arguments.no_browser)
    return 0
