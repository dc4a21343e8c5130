import datetime

import altair as alt
import numpy as np
import pandas as pd
import pytest
import vl_convert
from bs4 import BeautifulSoup

from tests.display.shown import data_of, spec_of
from workbench import display

FRAME = pd.DataFrame(
    {
        "date": pd.to_datetime(["2024-01-02", "2024-01-03"]).repeat(2),
        "BRK.B [cap]": [1e9, 2e9, 3e9, 4e9],
        "security": ["NA", "000001"] * 2,
    }
)


def texts(chart):
    svg = vl_convert.vegalite_to_svg(spec_of(chart), vl_version="5.8")
    return [text.text for text in BeautifulSoup(svg, "html.parser").select("text")]


@pytest.mark.parametrize("kind", [display.lines, display.areas, display.points, display.bars])
def test_a_chart_has_its_title_axes_units_and_series(kind):
    labels = {"title": "Size", "y_title": "Cap (USD)", "y_format": "usd"}
    chart = kind(FRAME, "date", "BRK.B [cap]", by="security", **labels)
    drawn = texts(chart + display.threshold(2e9, "Cutoff") + display.band(1e9, 3e9, "Buffer"))
    assert {"Size", "Date", "Cap (USD)", "2bn", "NA", "000001", "Cutoff", "Buffer"} <= set(drawn)


def test_bars_keep_the_order_of_the_frame():
    frame = pd.DataFrame({"segment": ["small", "large", "mid"], "weight": [0.1, 0.7, 0.2]})
    drawn = texts(display.bars(frame, "segment", "weight", title="Weights", horizontal=True))
    assert [text for text in drawn if text in set(frame["segment"])] == ["small", "large", "mid"]


def test_a_chart_takes_more_than_five_thousand_rows():
    frame = pd.DataFrame({"n": range(6000), "level": 1.5})
    assert len(data_of(display.lines(frame, "n", "level", title="Long"))) == 6000


def test_a_chart_is_the_same_whatever_the_last_bits_of_its_data():
    def chart(noise):
        frame = pd.DataFrame(
            {"n": [1, 2, 3], "y": np.array([1 / 3, 1e12 / 7, 0]) * (1 + noise) + noise}
        )
        return display.lines(frame, "n", "y", title="T") + display.threshold(0.3 + noise, "Cap")

    assert spec_of(chart(4e-16)) == spec_of(chart(-4e-16))


@pytest.mark.parametrize(
    "day", ["2022-05-12", pd.Timestamp("2022-05-12"), pd.Timestamp("2022-05-12 00:00:00+02:00")]
)
def test_a_date_reaches_the_browser_as_local_midnight(day):
    chart = alt.Chart(pd.DataFrame({"date": [day]})).mark_point().encode(x="date:T")
    assert data_of(chart)["date"].tolist() == ["2022-05-12T00:00"]


def test_plain_dates_are_drawn_too():
    frame = pd.DataFrame({"date": [datetime.date(2022, 5, 12)], "level": [1.0]})
    assert data_of(display.lines(frame, "date", "level", title="T"))["x"][0] == "2022-05-12T00:00"
