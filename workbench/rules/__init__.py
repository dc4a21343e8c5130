"""Every threshold of the methodology, with its citation."""

from workbench.rules.ruleset import Rules, read_rules

__all__ = ["Rules", "read_rules"]
