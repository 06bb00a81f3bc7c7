"""An exception in any of a block's methods is logged, and the flowgraph ends."""

import numpy as np
import pytest
from gnuradio import gr
from gnuradio import smoothofdm as so
from support import WIFI, finish, source, through


def fail(*_):
    raise RuntimeError("on purpose")


@pytest.mark.parametrize("method", ["start", "forecast", "work", "stop"])
def test_in_a_block_with_an_output(method, log):
    broken = type("Broken", (so.smoother,), {method: fail})
    result = through(np.zeros(800), broken(WIFI, so.Plain()))
    assert len(result) == (800 if method == "stop" else 0)
    (line,) = log()
    assert "unexpected error" in line


def test_in_the_start_of_a_sink_behind_an_endless_source(log):
    broken, top = type("Broken", (so.spectrum_meter,), {"start": fail}), gr.top_block()
    top.connect(source(np.zeros(800), repeat=True), broken(WIFI))
    top.start()
    finish(top)
    assert "unexpected error" in log()[0]


def test_no_block_needs_the_python_binding_of_its_detail(monkeypatch, log):
    """GNU Radio's main branch has none."""
    monkeypatch.setattr(gr.gr_python.block, "detail", fail)
    chain = so.smoother(WIFI, so.Plain()), so.conditioner(WIFI), so.level_limiter(1)
    assert len(through(np.zeros(800), *chain)) == 800
    assert not log()
