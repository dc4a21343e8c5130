"""Synthetic parent indexes for the notebooks. No security in them is real."""

import numpy as np
import pandas as pd

_SIZES = {"KW": 27, "AR": 19, "VN": 9, "MA": 8, "NG": 7, "KE": 5, "OM": 4, "BD": 4, "RO": 4}
_SIZES |= {"BH": 3, "LB": 2, "KZ": 2, "MU": 2, "LK": 2, "JO": 1, "SI": 1}
_LEAVING = {"QA": 30, "AE": 28, "PK": 11}
_EMERGING = {"CN": 24, "KR": 16, "TW": 12, "BR": 11, "IN": 8, "ZA": 7, "MX": 5, "ID": 5}
_SECTORS = ["Financials", "Technology", "Energy", "Materials", "Consumer", "Industrials"]
_USD_PER_POINT = 1.3e9
_DATA_DAY = pd.Timestamp("2013-01-01")


def synthetic_frontier(*also: str, months: int = 0) -> pd.DataFrame:
    """A PARENT of the eligible markets, and ``also`` of any of QA, AE and PK.

    Over ``months``, prices wander by country and by security, and now and then one is delisted.
    """
    parent = pd.concat(_country(code, size) for code, size in (_SIZES | _LEAVING).items())
    parent = parent.reset_index(drop=True)
    random, countries = np.random.default_rng(1), pd.factorize(parent["country"])[0]
    growth, listed = np.ones(len(parent)), np.ones(len(parent), dtype=bool)
    for _ in range(months):
        growth *= random.lognormal(0, 0.03, countries.max() + 1)[countries]
        growth *= random.lognormal(0, 0.08, len(parent))
        listed &= random.random(len(parent)) > 0.004
    moved = parent.assign(price=parent["price"] * growth, float_cap=parent["float_cap"] * growth)
    return moved[listed & parent["country"].isin([*_SIZES, *also])].reset_index(drop=True)


def synthetic_emerging() -> pd.DataFrame:
    """A PARENT of eight emerging markets, with size segments, sectors and a ``vif``."""
    parent = pd.concat([_country(*each) for each in _EMERGING.items()], ignore_index=True)
    parent[["float_cap", "shares"]] *= 30
    random, ranked = np.random.default_rng(2), parent.groupby("country")["float_cap"]
    covered = (ranked.cumsum() - parent["float_cap"]) / ranked.transform("sum")
    return parent.drop(columns="low_foreign_room").assign(
        segment=np.select([covered < 0.70, covered < 0.85], ["large", "mid"], "small"),
        sector=random.choice(_SECTORS, len(parent)),
        vif=random.choice([0, 0.35, 0.5, 0.65, 1], len(parent), p=[0.35, 0.1, 0.1, 0.1, 0.35]),
    )


def synthetic_receipts() -> pd.DataFrame:
    """DRs of some of the largest securities of ``synthetic_emerging``."""
    random, largest = np.random.default_rng(3), synthetic_emerging().nlargest(40, "float_cap")
    listings = []
    for kind, level, exchange in (("ADR", "II", "NYSE"), ("GDR", "", "LSE"), ("ADR", "I", "OTC")):
        shares = largest[random.random(len(largest)) < 0.35]
        ratio = random.choice([1, 2, 5, 10], len(shares))
        listing = {
            "security": shares["security"] + f".{exchange}",
            "underlying": shares["security"],
            "type": kind,
            "level": level,
            "exchange": exchange,
            "atvr": random.lognormal(-1.3, 0.7, len(shares)).round(3),
            "ratio": ratio,
            "price": shares["price"] * ratio * random.normal(1, 0.01, len(shares)),
            "first_trade_date": shares["first_trade_date"],
        }
        listings.append(pd.DataFrame(listing))
    return pd.concat(listings, ignore_index=True)


def _country(code: str, size: int) -> pd.DataFrame:
    random, count = np.random.default_rng(list(code.encode())), 6 + 2 * size
    caps = np.sort(random.lognormal(0, 0.3, count) / np.arange(1, count + 1) ** 1.3)[::-1]
    float_caps, price = caps / caps.sum() * size * _USD_PER_POINT, random.lognormal(1, 0.8, count)
    return pd.DataFrame(
        {
            "security": [f"{code}{number:02}" for number in range(1, count + 1)],
            "country": code,
            "float_cap": float_caps,
            "price": price,
            "shares": np.round(float_caps / price / random.choice([0.25, 0.4, 0.6], count)),
            "atvr_12m": random.lognormal(-1.3, 0.7, count).round(3),
            "first_trade_date": _DATA_DAY - pd.to_timedelta(random.integers(90, 6000, count), "D"),
            "low_foreign_room": random.random(count) < (0.25 if code == "VN" else 0.01),
        }
    )
