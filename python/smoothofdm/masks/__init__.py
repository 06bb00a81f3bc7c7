"""What a signal must meet: the value, the standards and the file format."""

from .standards import MASKS, load_mask
from .value import AclrLimit, EmissionMask, Mask, aclr_bands, channel_band

__all__ = ["MASKS", "AclrLimit", "EmissionMask", "Mask", "aclr_bands", "channel_band", "load_mask"]
