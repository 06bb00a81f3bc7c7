"""Loops through radios: real ones by gr-uhd and gr-soapy, and a simulated one."""

from .loop import RadioLoop, open_loop
from .setup import HALF_DUPLEX, MODELS, VIRTUAL, Port, Setup

__all__ = ["HALF_DUPLEX", "MODELS", "VIRTUAL", "Port", "RadioLoop", "Setup", "open_loop"]
