"""Small synthetic parents whose right answers can be worked out by eye."""

import numpy as np
import pandas as pd

import workbench as wb

MARKETS = ["KW", "AR", "VN", "MA", "NG", "KE", "OM", "BD", "RO", "LK"]
UNCAPPED = {"fm100.country_cap": 1, "fm100.issuer_limits": "never"}


def rules(**fm100):
    """Selection alone, with no caps."""
    return wb.Rules().override(UNCAPPED | {f"fm100.{key}": value for key, value in fm100.items()})


def parent(caps, **columns):
    """Float caps by security, or a list of them for S000, S001, ..., spread over ten markets."""
    named = caps if isinstance(caps, dict) else {f"S{i:03}": cap for i, cap in enumerate(caps)}
    countries = np.resize(MARKETS, len(named))
    table = pd.DataFrame({"security": list(named), "country": countries})
    table["float_cap"] = np.array(list(named.values()), dtype=float)
    for name, values in columns.items():
        by_security = isinstance(values, dict)
        table[name] = table["security"].map(values) if by_security else values
    return table


def with_minimum_of_60(caps, **columns):
    """These securities, in a parent that reaches 90% among many ineligible ones of 60."""
    table = parent(caps, **columns)
    ballast = parent({f"PK{i}": 60 for i in range(2000)}).assign(country="PK")
    return pd.concat([table, ballast], ignore_index=True)


def holding(*securities, month="2016-11"):
    """An index of exactly these securities."""
    return wb.fm100(parent(dict.fromkeys(securities, 100)), month, rules=rules(coverage=1))


def lopsided(seed, size=300):
    """A parent with realistic concentration in its countries and securities."""
    random = np.random.default_rng(seed)
    table = parent(list(random.lognormal(19, 1.3, size)))
    odds = np.array([5, 4, 2.5, 2, 2, 1.5, 1.5, 1, 1, 1, 1, 1, 1, 1])
    markets = [*MARKETS, "BH", "JO", "KZ", "MU"]
    return table.assign(country=random.choice(markets, size, p=odds / odds.sum()))


def row(index, security):
    return index.constituents.set_index("security").loc[security]


def members(index):
    return set(index.members.index)


def notes(index, kind):
    return " ".join(index.notes.loc[index.notes["kind"] == kind, "message"])
