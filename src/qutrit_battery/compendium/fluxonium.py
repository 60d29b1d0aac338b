"""The path by which released chapters import `review.fluxonium`."""

from ..review.fluxonium import rate_ratios

__all__ = ["rate_ratios"]
