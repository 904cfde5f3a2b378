"""Price-directive decomposition by commodity, the method that Castro and Nabona compare theirs with."""

from solver.price_directive.engine import PriceDirective

__all__ = ["PriceDirective"]
