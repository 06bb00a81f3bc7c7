"""IQ files of any size, read and written in constant memory."""

from .formats import FORMATS, format_of
from .reader import Recording, open_recording
from .writer import Writer, create_recording

__all__ = ["FORMATS", "Recording", "Writer", "create_recording", "format_of", "open_recording"]
