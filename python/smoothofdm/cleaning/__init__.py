"""From any transmitter to a named radio: the plan for the three stages, and what keeps it true."""

from .arrays import Cleaning, clean
from .plan import Plan
from .request import Request

__all__ = ["Cleaning", "Plan", "Request", "clean"]
