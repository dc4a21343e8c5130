"""Reading, validating and writing users' tables."""

from workbench.tables.markets.market import Market
from workbench.tables.options import ReadOptions
from workbench.tables.outputs.excel import write_excel
from workbench.tables.sources.market_files import read_market
from workbench.tables.sources.published import read_levels
from workbench.tables.sources.template import write_template

__all__ = ["Market", "ReadOptions", "read_levels", "read_market", "write_excel", "write_template"]
