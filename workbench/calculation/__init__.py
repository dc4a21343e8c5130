"""Index levels: at the close, on Sundays and in real time, and their correction."""

from workbench.calculation.corrections import Restatement, restatement
from workbench.calculation.real_time import RealTimeLevels, real_time_levels
from workbench.calculation.result import Calculation, calculate
from workbench.calculation.sunday import SundayLevels, sunday_levels

__all__ = [
    "Calculation",
    "RealTimeLevels",
    "Restatement",
    "SundayLevels",
    "calculate",
    "real_time_levels",
    "restatement",
    "sunday_levels",
]
