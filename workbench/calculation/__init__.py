"""Index levels: price, gross and net, by price adjustment factor or by divisor."""

__all__: list[str] = []
