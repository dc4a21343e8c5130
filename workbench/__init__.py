"""The published rules of MSCI's equity indexes, executable."""

from workbench.calculation import *  # noqa: F403
from workbench.construction import *  # noqa: F403
from workbench.derived import *  # noqa: F403
from workbench.errors import InputError  # noqa: F401
from workbench.events import *  # noqa: F403
from workbench.examples import *  # noqa: F403
from workbench.research import *  # noqa: F403
from workbench.rules import *  # noqa: F403
from workbench.securities import *  # noqa: F403
from workbench.tables import *  # noqa: F403
