"""Loops through radios: real ones by gr-uhd and gr-soapy, and a simulated one."""

from .loop import RadioLoop, open_loop
from .setup import MODELS, VIRTUAL, Port, Setup

__all__ = ["MODELS", "VIRTUAL", "Port", "RadioLoop", "Setup", "open_loop"]
