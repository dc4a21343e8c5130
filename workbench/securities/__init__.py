"""Free float, liquidity and classification."""

from workbench.securities.fif import foreign_inclusion_factor, foreign_ownership_limit, foreign_room
from workbench.securities.membership import Membership, read_membership

__all__ = [
    "Membership",
    "foreign_inclusion_factor",
    "foreign_ownership_limit",
    "foreign_room",
    "read_membership",
]
