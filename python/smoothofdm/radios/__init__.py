"""What a radio's driver makes of a float, and the rates that it takes."""

from .catalog import END_ZEROS, RADIOS, converter_of, load_radio
from .value import Radio

__all__ = ["END_ZEROS", "RADIOS", "Radio", "converter_of", "load_radio"]
