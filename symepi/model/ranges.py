"""The values that a parameter, or a state's initial value, takes in a sweep."""

from __future__ import annotations

from dataclasses import dataclass

POINTS = 21  # along a range that does not say


@dataclass(frozen=True)
class Range:
    """``count`` even steps from ``low`` to ``high``, unless the values are ``listed``."""

    name: str
    low: float
    high: float
    count: int = POINTS
    is_logarithmic: bool = False
    listed: tuple[float, ...] = ()
