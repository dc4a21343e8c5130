"""Comparisons and rounding of ratios that floating-point noise cannot tip."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
NOISE = 1e-11


def above(value: ArrayLike, threshold: ArrayLike) -> Flags:
    """Whether a value is more than a threshold. A blank on either side is not.

    >>> 1 - 0.85 > 0.15, bool(above(1 - 0.85, 0.15))
    (True, False)
    """
    limit = np.asarray(threshold, dtype=float)
    return np.asarray(np.greater(value, limit + NOISE * np.abs(limit)))


def at_least(value: ArrayLike, threshold: ArrayLike) -> Flags:
    limit = np.asarray(threshold, dtype=float)
    return np.asarray(np.greater_equal(value, limit - NOISE * np.abs(limit)))


def round_up(value: ArrayLike, step: float) -> Floats:
    return tidy(np.ceil((np.asarray(value, dtype=float) - NOISE) / step) * step)


def round_nearest(value: ArrayLike, step: float) -> Floats:
    """To the nearest multiple of ``step``, with halves going up."""
    return tidy(np.floor((np.asarray(value, dtype=float) + NOISE) / step + 0.5) * step)


def tidy(ratio: ArrayLike) -> Floats:
    """A ratio without the noise in its last digits, or the sign of a negative zero."""
    return np.asarray(np.round(np.asarray(ratio, dtype=float), 12) + 0.0)
