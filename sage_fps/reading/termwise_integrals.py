"""The index of the moments, for saved series."""

from .held.moments import MOMENT_INDEX

__all__ = ["MOMENT_INDEX"]
