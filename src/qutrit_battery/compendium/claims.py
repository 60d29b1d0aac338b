"""The path by which released chapters import `review`."""

from ..review import CLAIMS, VERDICTS, Claim, Setups, evaluate

__all__ = ["CLAIMS", "VERDICTS", "Claim", "Setups", "evaluate"]
