"""Comparing with a threshold as the books word it, safe from floating-point noise.

A missing value compares as false in every direction, so a screen that fails what is ``below`` a
threshold passes a security for which it has no data.

>>> bool(at_least(0.15 * 2 / 3, 0.1)), bool(above(0.1 + 0.2, 0.3))
(True, False)
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Mask = NDArray[np.bool_]

NOISE = 1e-12


def at_least(value: Floats | float, threshold: Floats | float) -> Mask:
    return np.asarray(value >= threshold * (1 - NOISE))


def above(value: Floats | float, threshold: Floats | float) -> Mask:
    return np.asarray(value > threshold * (1 + NOISE))


def at_most(value: Floats | float, threshold: Floats | float) -> Mask:
    return np.asarray(value <= threshold * (1 + NOISE))


def below(value: Floats | float, threshold: Floats | float) -> Mask:
    return np.asarray(value < threshold * (1 - NOISE))


def within(value: Floats | float, low: Floats | float, high: Floats | float) -> Mask:
    return at_least(value, low) & at_most(value, high)
