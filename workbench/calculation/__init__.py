"""Index levels: price, gross and net, by price adjustment factor or by divisor."""

from workbench.calculation.result import Calculation, calculate

__all__ = ["Calculation", "calculate"]
