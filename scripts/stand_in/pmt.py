"""Stands in for GNU Radio's pmt. Modules make their symbols as they are imported."""

from gnuradio import absent as __getattr__  # noqa: F401

intern = str
