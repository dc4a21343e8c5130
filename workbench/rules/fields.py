"""How one rule is declared, cited and given a new value."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin

T = TypeVar("T")

FRACTION = (0.0, 1.0)
NOT_NEGATIVE = (0.0, math.inf)
AT_LEAST_ONE = (1.0, math.inf)
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


@dataclass(frozen=True)
class Declaration:
    """What is known about a rule besides its value."""

    citation: str
    about: str
    bounds: tuple[float, float]


def rule(default: T, citation: str, about: str, bounds: tuple[float, float] = NOT_NEGATIVE) -> T:
    """Declare a field of a section. Every number in its value must lie within ``bounds``.

    The field's type may be ``bool``, ``int``, ``float``, ``str``, a ``Literal``, a tuple of one
    of these, a ``Mapping`` from text to one of these, or any of them or ``None``.
    """
    metadata = {"rule": Declaration(citation, about, bounds)}
    if isinstance(default, Mapping):
        return cast(T, field(default_factory=lambda: dict(default), metadata=metadata))
    return field(default=default, metadata=metadata)


@dataclass(frozen=True)
class Section:
    """The rules of one topic. Subclasses check rules against each other in ``conflicts``."""

    @classmethod
    def declarations(cls) -> dict[str, Declaration]:
        return {each.name: each.metadata["rule"] for each in fields(cls)}

    @classmethod
    def cite(cls, name: str) -> str:
        """The book and section that one rule comes from."""
        return cls.declarations()[name].citation

    def conflicts(self) -> list[str]:
        """Why these values cannot hold together; empty when they can."""
        return []


def convert(value: object, kind: Any, bounds: tuple[float, float]) -> object:
    """Turn text or a Python value into a rule's type, or raise ``ValueError`` saying why not.

    >>> convert("15%", float, FRACTION), convert("5, 11", tuple[int, ...], (1, 12))
    (0.15, (5, 11))
    """
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (UnionType, Union):
        if value is None or (isinstance(value, str) and value.strip().lower() == "none"):
            return None
        return convert(value, next(a for a in arguments if a is not NoneType), bounds)
    if origin is Literal:
        if value not in arguments:
            raise ValueError(f"must be one of {', '.join(arguments)}")
        return value
    if origin is tuple:
        return tuple(convert(item, arguments[0], bounds) for item in _items(value))
    if origin is Mapping:
        if not isinstance(value, Mapping):
            raise ValueError("is a table: set one entry at a time, as KEY.ENTRY=VALUE")
        return {str(key): convert(item, arguments[1], bounds) for key, item in value.items()}
    if kind is bool:
        if (flag := _FLAGS.get(str(value).strip().lower())) is None:
            raise ValueError("must be true or false")
        return flag
    return str(value) if kind is str else _number(value, kind, bounds)


def _items(value: object) -> list[object]:
    if isinstance(value, str):
        return [item.strip(" '\"") for item in value.strip("[]() ").split(",") if item.strip()]
    return list(value) if isinstance(value, list | tuple | range) else [value]


def _number(value: object, kind: type, bounds: tuple[float, float]) -> float:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise ValueError("must be a number")
    text = str(value).strip()
    try:
        number = float(text[:-1].strip() + "e-2") if text.endswith("%") else float(text)
    except ValueError:
        raise ValueError("must be a number") from None
    low, high = bounds
    if not low <= number <= high:
        hint = " (a fraction, or a number with a % sign)" if bounds == FRACTION else ""
        limit = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise ValueError(f"must be {limit}{hint}")
    if kind is int and not number.is_integer():
        raise ValueError("must be a whole number")
    return int(number) if kind is int else number
