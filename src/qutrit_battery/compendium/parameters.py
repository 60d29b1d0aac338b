"""The path by which released chapters import `make_system`."""

from ..parameters.systems import make_system

__all__ = ["make_system"]
