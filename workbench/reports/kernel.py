"""Running one notebook with papermill, in the interpreter that runs the workbench."""

import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_OPTIONS = [
    "--HistoryManager.enabled=False",
    "--InteractiveShellApp.ignore_cwd=True",
    "--IPKernelApp.log_level=ERROR",
]


class ThisInterpreter(AsyncKernelManager):
    """Jupyter's own ``python3`` kernel can belong to another environment."""

    @property
    def kernel_spec(self) -> KernelSpec:
        launch = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=[*launch, *_OPTIONS], **KERNEL)


def read_notebook(path: Path) -> Any:
    return nbformat.read(path, as_version=4)  # type: ignore[no-untyped-call]


def write_notebook(notebook: Any, path: Path) -> None:
    text = nbformat.writes(notebook)  # type: ignore[no-untyped-call]
    path.write_text(f"{text}\n", encoding="utf-8", newline="\n")


def execute(source: Path, target: Path, parameters: Mapping[str, object]) -> Any:
    """Run a notebook in the current directory. A cell that fails keeps its error as its output."""
    with suppress(papermill.PapermillExecutionError):
        papermill.execute_notebook(
            str(source),
            str(target),
            parameters=dict(parameters),
            kernel_name=KERNEL["name"],
            language=KERNEL["language"],
            progress_bar=False,
            request_save_on_cell_execute=False,
            autosave_cell_every=0,
            start_timeout=300,
            kernel_manager_class=ThisInterpreter,
        )
    return tidied(read_notebook(target))


def tidied(notebook: Any) -> Any:
    """The notebook without what differs from run to run: times, paths, versions, widget state."""
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    notebook.cells = [
        cell
        for cell in notebook.cells
        if "papermill-error-cell-tag" not in cell.metadata.get("tags", [])
    ]
    for cell in notebook.cells:
        cell.metadata = {"tags": tags} if (tags := cell.metadata.get("tags")) else {}
    return notebook


def errors(notebook: Any) -> list[Any]:
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    return [output for output in outputs if output.output_type == "error"]
