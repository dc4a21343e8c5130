"""The one pass over the price matrix: what each cell's holdings are worth on each day."""

from functools import partial
from typing import NamedTuple

import numpy as np

from workbench.calculation.indexes import Indexes
from workbench.events.closes import Closes
from workbench.events.ledger import Ledger
from workbench.tables.arrays import Floats, Ints, run_starts, sort_order
from workbench.tables.threads import side_by_side

_CACHED_PRICES = 40_000


class Valuation(NamedTuple):
    """Cell × day, in the cell's currency: a day's holdings at the last close and at its own."""

    initial: Floats
    closing: Floats


def value(closes: Closes, ledger: Ledger, indexes: Indexes) -> Valuation:
    """Sum quantity times price, a few securities at a time so that all stays in the cache.

    The cost is the same however often holdings change, and however many indexes there are.
    """
    days = ledger.days
    cell, security, quantity, length, first_step = _steps(ledger, indexes.cell_of_entry)
    cell_start = np.maximum.accumulate(np.where(run_starts(cell), np.arange(len(cell)), 0))
    size = max(1, _CACHED_PRICES // days)
    starts = np.flatnonzero((np.arange(len(cell)) - cell_start) % size == 0).tolist()
    batches = list(zip(starts, [*starts[1:], len(cell)], strict=True))

    def summed(some: list[tuple[int, int]]) -> Floats:
        sums = np.zeros((2, len(indexes.currency_of_cell), days))
        for start, stop in some:
            steps = slice(first_step[start], first_step[stop])
            held = quantity[steps].repeat(length[steps]).reshape(-1, days)[:, :-1]
            prices = closes.rows(security[start:stop], before_first=0.0)
            sums[0, cell[start], 1:] += np.einsum("sd,sd->d", held, prices[:, :-1])
            sums[1, cell[start], 1:] += np.einsum("sd,sd->d", held, prices[:, 1:])
        return sums

    half = len(batches) // 2
    sums, rest = side_by_side(partial(summed, batches[:half]), partial(summed, batches[half:]))
    sums += rest
    return Valuation(*sums)


def _steps(ledger: Ledger, cell_of_entry: Ints) -> tuple[Ints, Ints, Floats, Ints, Ints]:
    """A track for each security in each cell it is ever in, with its quantity as a step function.

    Returns each track's cell and security, each step's quantity and length in days, and the first
    step of each track.
    """
    days, lines = ledger.days, int(ledger.security[-1]) + 1
    order = sort_order(cell_of_entry * lines + ledger.security)
    cell, security = cell_of_entry[order], ledger.security[order]
    opens = run_starts(cell, security)
    start = (opens.cumsum() - 1) * days
    begins, ends = start + ledger.day[order], start + ledger.until[order]
    # A track holds nothing before its first entry, nor after one that hands over to another cell.
    breaks = np.flatnonzero(opens[1:] | (ends[:-1] != begins[1:])) + 1
    gaps = np.concatenate([[0], breaks, [len(order)]])
    edges = np.insert(begins, gaps, np.append(0, ends[gaps[1:] - 1]))
    quantity = np.insert(ledger.quantity[order], gaps, 0.0)
    # A gap that runs on into the next track is cut where that one starts.
    track_starts = np.arange(opens.sum() + 1) * days
    cuts = edges.searchsorted(track_starts, side="left")
    edges, quantity = np.insert(edges, cuts, track_starts), np.insert(quantity, cuts, 0.0)
    length = np.diff(edges, append=edges[-1])
    return cell[opens], security[opens], quantity, length, cuts + np.arange(len(cuts))
