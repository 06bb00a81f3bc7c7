"""What a radio's driver makes of a float, and the rates that it takes."""

from .catalog import RADIOS, converter_of, load_radio
from .value import Radio

__all__ = ["RADIOS", "Radio", "converter_of", "load_radio"]
