"""Indexes derived from a parent: Frontier 100, capped, phased, style, DR and custom."""

from workbench.derived.country_cap import cap_countries, cap_weights
from workbench.derived.frontier100 import Frontier100, read_fm100
from workbench.derived.frontier_review import fm100
from workbench.derived.index import DerivedIndex
from workbench.derived.issuer_cap import cap_issuers

__all__ = [
    "DerivedIndex",
    "Frontier100",
    "cap_countries",
    "cap_issuers",
    "cap_weights",
    "fm100",
    "read_fm100",
]
