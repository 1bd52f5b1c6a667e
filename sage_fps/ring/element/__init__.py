"""The element class, with its methods by topic."""

from .series import FormalPowerSeries

__all__ = ["FormalPowerSeries"]
