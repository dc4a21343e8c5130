"""Arguments that a caller may give in more than one form."""

from collections.abc import Iterable


def listed(names: str | Iterable[str]) -> list[str]:
    """One name or several, as a list of text.

    >>> listed("KW"), listed(("KW", 7203))
    (['KW'], ['KW', '7203'])
    """
    return [str(name) for name in ([names] if isinstance(names, str | int) else names)]
