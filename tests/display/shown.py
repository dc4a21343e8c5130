"""What a chart or a panel shows, for tests of views."""

import io

import pandas as pd
from bs4 import BeautifulSoup

from workbench.display.renderer import VEGA_LITE


def spec_of(chart):
    return chart._repr_mimebundle_()[VEGA_LITE]


def data_of(chart):
    """The rows of the chart's largest dataset."""
    text = max(spec_of(chart)["datasets"].values(), key=len)
    return pd.read_csv(io.StringIO(text), keep_default_na=False)


def parsed(panel):
    return BeautifulSoup(panel._repr_html_(), "html.parser")


def rows(panel):
    return [[cell.text for cell in row.select("th, td")] for row in parsed(panel).select("tr")]


def figures(headline):
    return [value.text for value in parsed(headline).select(".value")]
