"""IQ files of any size, read and written in constant memory."""

from .formats import FORMATS, RAW, STANDARD_STREAM, format_of
from .reader import input_format, open_recording
from .recording import Recording
from .replacing import check_replaceable, replacing
from .retiming import retimed
from .writer import Writer, create_recording, output_encoding

__all__ = [
    "FORMATS",
    "RAW",
    "STANDARD_STREAM",
    "Recording",
    "Writer",
    "check_replaceable",
    "create_recording",
    "format_of",
    "input_format",
    "open_recording",
    "output_encoding",
    "replacing",
    "retimed",
]
