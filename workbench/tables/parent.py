"""The parent index that other indexes are derived from, and the tables that go with it."""

from workbench.tables.schema import Column, Table

PARENT = Table(
    "parent",
    "The constituents of a parent index, one row for each security.",
    (
        Column("security", "text", "The security's code", required=True),
        Column("country", "country", "Country of classification", required=True, blank_ok=True),
        Column(
            "float_cap",
            "number",
            "Free float-adjusted market capitalization in USD",
            required=True,
            at_least=0,
            synonyms=("float market cap", "free float market cap", "market value"),
        ),
        Column("name", "text", "The security's name"),
        Column("company", "text", "Its issuer; by default the security itself"),
        Column("group_entity", "text", "The group that its issuer counts with under 25/50"),
        Column("atvr_12m", "ratio", "12-month annualized traded value ratio", at_least=0),
        Column("first_trade_date", "date", "The day on which it first traded"),
        Column("low_foreign_room", "flag", "Whether low foreign room has cut its FIF"),
        Column("suspended", "flag", "Whether it is suspended the day before a review is effective"),
        Column("spun_off_from", "text", "The security that it was spun off from"),
        Column("successor_of", "text", "The security that it replaced in a merger or conversion"),
        Column("shares", "number", "Number of shares, for holdings", at_least=0),
        Column("price", "number", "Price in USD, for holdings", at_least=0),
    ),
    key=("security",),
)
