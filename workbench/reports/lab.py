"""JupyterLab on the project's notebooks, with this interpreter as its kernel."""

import json
import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from workbench.errors import InputError, Problem
from workbench.reports.kernel import KERNEL, kernel_spec
from workbench.reports.library import bundled_notebooks

_OFFLINE = [
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


def copy_notebooks(folder: Path) -> list[str]:
    """Copy the notebooks that a folder lacks, and name them. What is there is never touched."""
    copied = []
    for notebook in bundled_notebooks():
        target = folder / f"{notebook.name}.ipynb"
        if not os.path.lexists(target):
            partial = target.with_name(f".{target.name}.partial")
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(notebook.path, partial)
                partial.replace(target)
            except OSError as error:
                message = f"cannot be written: {error.strerror}"
                raise InputError(
                    Problem(message, str(target), remedy="Name another folder.")
                ) from None
            copied.append(notebook.name)
    return copied


def serve(folder: Path, *, port: int | None = None, browser: bool = True) -> None:
    """Serve a folder on loopback, behind Jupyter's token, until the user stops it."""
    from jupyterlab.labapp import LabApp

    options = [
        f"--ServerApp.root_dir={folder.resolve()}",
        "--ServerApp.ip=127.0.0.1",
        "--ServerApp.allow_root=True",  # In a container there is often no other user.
        f"--LabApp.default_url=/lab/tree/{bundled_notebooks()[0].name}.ipynb",
        *_OFFLINE,
        *([] if port is None else [f"--port={port}"]),
        *([] if browser else ["--no-browser"]),
    ]
    with TemporaryDirectory() as scratch:
        spec = Path(scratch, "kernels", KERNEL["name"], "kernel.json")
        spec.parent.mkdir(parents=True)
        spec.write_text(json.dumps(kernel_spec()), encoding="utf-8")
        searched = [scratch, os.environ.get("JUPYTER_PATH")]
        os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, searched))
        LabApp.launch_instance(options)  # type: ignore[no-untyped-call]
