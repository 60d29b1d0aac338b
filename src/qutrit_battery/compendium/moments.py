"""The path by which released chapters import `review.moments`."""

from ..review.moments import at_crossing, ergotropy_at_takeover

__all__ = ["at_crossing", "ergotropy_at_takeover"]
