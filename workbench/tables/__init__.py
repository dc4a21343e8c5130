"""Reading, validating and writing users' tables."""

from workbench.tables.excel import write_excel
from workbench.tables.market import Market
from workbench.tables.market_files import read_market
from workbench.tables.options import ReadOptions
from workbench.tables.published import read_levels
from workbench.tables.template import write_template

__all__ = ["Market", "ReadOptions", "read_levels", "read_market", "write_excel", "write_template"]
