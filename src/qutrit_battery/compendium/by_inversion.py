"""The path by which released chapters import `review.by_inversion`."""

from ..review.by_inversion import fourth_order, operators, pieces

__all__ = ["fourth_order", "operators", "pieces"]
