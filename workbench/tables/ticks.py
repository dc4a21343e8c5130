"""One day's trades and exchange rate quotes."""

from workbench.tables.schema import Column, Table

_TIME = Column(
    "time",
    "time",
    "Date and time, all on one clock or each with its zone",
    required=True,
    synonyms=("timestamp", "datetime", "date time"),
)

TICKS = Table(
    "ticks",
    "One day's trades. Of a security's trades at one time, the last row is the latest",
    (
        _TIME,
        Column("security", "text", "The security's code", required=True),
        Column("price", "number", "In the currency of its closes", required=True, above=0),
        Column(
            "condition",
            "text",
            "The kind of trade, such as `block` or `odd_lot`; blank for a regular one",
            synonyms=("trade type", "trade condition"),
        ),
        Column("checked", "flag", "True passes the trade however far it moves; false rejects it"),
    ),
)

FX_TICKS = Table(
    "fx_ticks",
    "The same day's intraday exchange rates",
    (
        _TIME,
        Column("currency", "currency", "ISO code", required=True),
        Column("rate", "number", "Units for one USD", required=True, above=0),
    ),
)
