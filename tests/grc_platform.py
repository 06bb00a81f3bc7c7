"""GRC's model of blocks and flowgraphs, on any version of GNU Radio."""

import inspect

from gnuradio import gr


def library(kind):
    """A ``Platform`` with every block loaded. Some versions need the prefix; others refuse it."""
    known = {"version": gr.version(), "prefs": gr.prefs(), "install_prefix": gr.prefix()}
    taken = inspect.signature(kind.Config).parameters
    if "version" not in taken:  # the editor's own, which passes on what it does not take
        taken = known
    platform = kind(**{name: value for name, value in known.items() if name in taken})
    platform.build_library()
    return platform
