"""Independent steps on a second core. NumPy and Arrow let go of the interpreter while they work."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

A = TypeVar("A")
B = TypeVar("B")


def side_by_side(first: Callable[[], A], second: Callable[[], B]) -> tuple[A, B]:
    """Both results. If both steps fail, the error is the first one's.

    >>> side_by_side(lambda: 1 + 1, lambda: "b")
    (2, 'b')
    """
    with ThreadPoolExecutor(1) as pool:
        beside = pool.submit(second)
        return first(), beside.result()
