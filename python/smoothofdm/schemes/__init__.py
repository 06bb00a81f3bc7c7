"""The schemes: parameters in, float64 matrices out."""

from .base import CrossFade, Design, LowRank, Scheme
from .catalog import SCHEMES, make_scheme, requested_scheme
from .low_interference import LowInterference
from .nc import NC
from .ncsp import NCSP
from .optimal import Optimal
from .plain import Plain
from .raised_cosine import RaisedCosine
from .two_sided import TwoSided

__all__ = [
    "NC",
    "NCSP",
    "SCHEMES",
    "CrossFade",
    "Design",
    "LowInterference",
    "LowRank",
    "Optimal",
    "Plain",
    "RaisedCosine",
    "Scheme",
    "TwoSided",
    "make_scheme",
    "requested_scheme",
]
