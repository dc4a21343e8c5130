"""Rules of changes to the Global Investable Market Indexes between reviews."""

from dataclasses import dataclass

from workbench.rules.fields import AT_LEAST_ONE, FRACTION, Section, rule

_DAYS = (0, 60)


@dataclass(frozen=True)
class InterimRules(Section):
    """Event-driven changes (GIMI 3.3)."""

    significant_increase: float = rule(
        0.50, "GIMI 3.3.3.2", "Rise in a company's full cap that has its size segment reviewed"
    )
    significant_decrease: float = rule(
        0.33, "GIMI 3.3.3.2", "Fall in a company's full cap that has it reviewed", FRACTION
    )
    float_multiple: float = rule(
        0.5, "GIMI 3.3.3.2", "Float cap needed to join a segment, times its interim cutoff"
    )
    small_cap_ceiling: float = rule(
        1.5,
        "GIMI 3.3.3.2",
        "Multiple of the Standard cutoff under which a company short of float stays in Small Cap",
        AT_LEAST_ONE,
    )
    imi_cutoff_deletes: bool = rule(
        True, "GIMI 3.3.3.2, 3.3.3.4", "Whether a significant fall under the IMI cutoff deletes"
    )
    micro_float_multiple: float = rule(
        0.5, "GIMI 3.3.3.3", "Float cap of a Micro Cap spin-off, times the constituents' minimum"
    )
    float_buffer: float = rule(
        2 / 3, "GIMI 3.3.3.4", "Share of the entry float cap that a constituent must keep", FRACTION
    )
    ipo_multiple: float = rule(
        1.8, "GIMI 3.3.4.1", "Multiple of the Standard cutoff and float cap that an IPO must reach"
    )
    ipo_test_days: int = rule(
        2, "GIMI 3.3.4.1", "Trading days at whose close an IPO may meet those sizes", (1, 60)
    )
    frontier_ipo_test_days: int = rule(1, "GIMI 5.2.6", "The same in a frontier market", (1, 60))
    ipo_trading_days: int = rule(
        10, "GIMI 3.3.4.1", "Trading day after whose close a large IPO is included", (1, 60)
    )
    days_before_review: int = rule(
        5, "GIMI 3.1.6.1, 3.2.2", "Business days by which an inclusion waits for a review", _DAYS
    )
    days_after_review: int = rule(
        3, "GIMI 3.1.6.1, 3.2.2", "Business days by which it is brought forward to one", _DAYS
    )

    def conflicts(self) -> list[str]:
        tested = max(self.ipo_test_days, self.frontier_ipo_test_days)
        late = tested > self.ipo_trading_days
        return ["an IPO's test days must not outlast ipo_trading_days"] if late else []
