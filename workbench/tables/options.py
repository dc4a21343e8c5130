"""What a user tells the readers where a file cannot speak for itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read tables. ``columns`` maps a user's column names to the workbench's."""

    columns: Mapping[str, str] = field(default_factory=dict)
