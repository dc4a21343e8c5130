"""How long each notebook's widgets take to redraw, with each control at both of its ends."""

from contextlib import suppress
from functools import partial
from unittest.mock import patch

from IPython.core.formatters import DisplayFormatter

import workbench as wb
from tests.benchmarks.measure import Result, best_time
from workbench import display
from workbench.display.widgets import Control
from workbench.reports.library import bundled_notebooks

TARGET = 0.5
# These run years of reviews at each move, where the others apply a single rule.
WHOLE_HISTORIES = {"studies/what_if"}


def widgets_of(notebook):
    """The view and the arguments of each ``display.explore``, from a run in this process."""
    found = []
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    if "display.explore" in code:
        with patch.object(display, "explore", lambda view, /, **given: found.append((view, given))):
            exec(code, {})
    return found


def settings(arguments):
    """The defaults, and then one move at a time."""
    controls = {name: each for name, each in arguments.items() if isinstance(each, Control)}
    defaults = arguments | {name: control.value for name, control in controls.items()}
    yield defaults
    for name, control in controls.items():
        values = list(control.options.values())
        for value in values[:1] + values[-1:] or [control.value]:
            yield defaults | {name: value}


def redraw(view, arguments):
    with suppress(wb.InputError):
        display.show(view(**arguments))


def run():
    with patch("workbench.display.widgets.display", DisplayFormatter().format):
        for notebook in bundled_notebooks():
            for view, arguments in widgets_of(notebook):
                # Each setting is drawn once: a view may keep what it has worked out.
                draws = (partial(redraw, view, each) for each in settings(arguments))
                _, *moves = (best_time(draw, repeats=1)[0] for draw in draws)
                limit = {} if notebook.name in WHOLE_HISTORIES else {"at_most": TARGET}
                yield Result(f"{notebook.name}: {view.__name__}", max(moves), "s", **limit)
