"""The conditioner's design: crest factor reduction, noise shaping, the level and the EVM."""

from .arrays import condition
from .choice import Choice, choose, choose_plain
from .fitting import fitted
from .occupancy import Occupancy, occupancy
from .stream import ConditionerStream, conditioning_stream, peaks_stream

__all__ = [
    "Choice",
    "ConditionerStream",
    "Occupancy",
    "choose",
    "choose_plain",
    "condition",
    "conditioning_stream",
    "fitted",
    "occupancy",
    "peaks_stream",
]
