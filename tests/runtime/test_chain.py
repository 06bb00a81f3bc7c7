"""A chain of streams gives what its stages give one after the other."""

import gc
import weakref

import numpy as np
import pytest
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm import _kernels, engine
from gnuradio.smoothofdm._streams import Chain
from gnuradio.smoothofdm.conditioning import choose, conditioning_stream
from gnuradio.smoothofdm.engine.flow import flow, run_whole
from support import WIFI, plain, qam, vectors

TWO_SIDED = so.TwoSided(max_evm_db=-32)


def stages():
    """A head and a tail, and then a stage that holds much."""
    return [
        engine.smoothing_stream(WIFI, TWO_SIDED),
        conditioning_stream(choose(WIFI, 8, -30, None, 52)),
    ]


def one_by_one(streams, samples, burst):
    for stream in streams:
        samples, _ = run_whole(stream, samples, burst)
    return samples


def feed(chain, samples, rng, most):
    """In calls of any size, with any room. What is ready at the end stays in the chain."""
    given = [samples[:0]]
    while len(samples):
        target = np.empty(rng.integers(1, most), np.complex64)
        taken, made, _ = chain.work(samples[: rng.integers(1, most)], target)
        assert taken or made
        samples = samples[taken:]
        given.append(target[:made])
    return np.concatenate(given)


def rest_of(chain):
    target = np.empty(chain.ready + 9, np.complex64)
    assert chain.work(target[:0].copy(), target)[1] == len(target) - 9
    return target[:-9]


@pytest.mark.parametrize("most", [9, 700, 50_000])
def test_bursts_and_streams_however_they_are_cut(most):
    rng, chain, apart = np.random.default_rng(most), Chain(stages()), stages()
    given, expected = [], []
    for symbols, burst in ((3, True), (1, True), (250, False), (120, True), (2, False)):
        samples = plain(qam(WIFI, symbols), WIFI)
        expected.append(one_by_one(apart, samples, burst))
        assert len(expected[-1]) == (chain.burst_len(len(samples)) if burst else len(samples))
        if burst:
            chain.open_burst()
        given.append(feed(chain, samples, rng, most))
        assert chain.holding
        (chain.close_burst if burst else chain.flush)()
        assert not chain.holding
        assert sum(map(len, given)) + chain.ready == sum(map(len, expected))
    assert np.array_equal(np.concatenate([*given, rest_of(chain)]), np.concatenate(expected))


def test_a_first_stage_that_changes_the_rate():
    def streams():
        return [engine.modulating_stream(WIFI, TWO_SIDED, True), stages()[1]]

    chain, bins = Chain(streams()), vectors(qam(WIFI, 300), WIFI).ravel()
    assert (chain.plain_len(640), chain.head_len) == (800, 16)
    given = [samples for samples, _ in flow(chain, np.split(bins, [64, 6400]))]
    assert np.array_equal(np.concatenate(given), one_by_one(streams(), bins, False))


def test_it_takes_little_more_than_its_room_allows():
    chain, target = Chain(stages()), np.empty(100, np.complex64)
    samples = plain(qam(WIFI, 2000), WIFI)
    for _ in range(500):
        samples = samples[chain.work(samples, target)[0] :]
        assert chain.ready < 8000


def test_the_faults_of_every_stage_pass_on():
    samples = plain(qam(WIFI, 30), WIFI)
    samples[999] = np.nan
    result, faults = run_whole(Chain(stages()[::-1]), samples)
    assert faults & _kernels.NON_FINITE
    assert np.isfinite(result).all()
    assert run_whole(Chain(stages()), plain(qam(WIFI, 1), WIFI), True)[1] & _kernels.FOUND_SYMBOL


def test_a_replaced_stage_is_flushed_and_its_neighbour_is_not():
    rng, chain = np.random.default_rng(0), Chain(stages())
    samples, old = plain(qam(WIFI, 200), WIFI), weakref.ref(chain.stages[0])
    given = [feed(chain, samples[:8000], rng, 999)]
    chain.replace(0, engine.smoothing_stream(WIFI, so.Optimal()))
    given.append(feed(chain, samples[8000:], rng, 999))
    chain.flush()
    halves = (
        so.smooth(samples[:8000], WIFI, TWO_SIDED),
        so.smooth(samples[8000:], WIFI, so.Optimal()),
    )
    expected, _ = run_whole(stages()[1], np.concatenate(halves))
    assert np.array_equal(np.concatenate([*given, rest_of(chain)]), expected)
    gc.collect()
    assert old() is None


def test_what_is_no_chain_is_refused():
    first, second = stages()
    with pytest.raises(TypeError, match="Stream"):
        Chain([first, None])
    for streams in ([], [first, first]):
        with pytest.raises(ValueError, match="stage"):
            Chain(streams)
    with pytest.raises(ValueError, match="no such stage"):
        Chain([first]).replace(1, second)
    with pytest.raises(ValueError, match="same rate"):
        Chain([first]).replace(0, engine.modulating_stream(WIFI, so.Plain(), True))
