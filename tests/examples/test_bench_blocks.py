"""The blocks that the examples measure with, each against a closed form."""

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import smoothofdm as so
from support import PAPER, qam, through, wait_until

LTE = so.Numerology.preset("lte-1.4-ul")


def run(samples, block, vlen=0):
    top = gr.top_block()
    sink = blocks.vector_sink_f(vlen) if vlen else blocks.vector_sink_c()
    top.connect(blocks.vector_source_c(samples.tolist()), block, sink)
    top.run()
    return np.array(sink.data())


def test_the_amplifier_follows_rapp_at_any_level(log):
    samples = 1e3 * np.exp(0.1j * np.arange(50_000))
    samples[:1000], samples[2000] = 0, np.nan
    block = so.amplifier(10)
    block.set_backoff_db(3)
    block.set_backoff_db(-1)
    expected = samples / (1 + 10 ** (-0.3 * 3)) ** (1 / 6)
    np.testing.assert_allclose(run(samples, block), expected, rtol=1e-5)
    assert len(log()) == 1


def test_a_typical_amplifier_has_third_order_and_phase_distortion():
    samples = np.linspace(0, 3, 5000) * np.exp(0.1j * np.arange(5000))
    block = so.amplifier(6, input_power=10**-0.6, **so.analysis.TYPICAL_AMPLIFIER)
    drive = abs(samples) ** 2
    expected = samples / (1 + drive**2) ** 0.25 * np.exp(0.4j * drive / (1 + drive))
    np.testing.assert_allclose(run(samples, block), expected, atol=1e-6)


def test_the_amplifier_runs_a_fitted_model_in_step_and_to_the_last_sample(tmp_path, log):
    sent = so.modulate(qam(PAPER, 4), PAPER, so.Optimal()) / 60
    received = np.convolve(so.analysis.rapp(sent, 8, 2, am_pm=0.4), [0.05, 1, 0.1j], "same")
    model = so.Amplifier.fit(sent, received)
    model.save(tmp_path / "model.json")
    for call, given in ((50, model), (10**6, tmp_path / "model.json")):
        result = through(sent, so.amplifier(model=given), call=call)
        np.testing.assert_allclose(result, model.amplify(sent), atol=1e-5)
    assert so.analysis.evm_db(result, received) < -45
    assert len(through(np.full(10, np.nan), so.amplifier(model=model))) == 10
    assert "NaN" in "".join(log())


@pytest.mark.parametrize(
    "bad", [{"smoothness": 0}, {"am_pm": 30}, {"input_power": -1}, {"model": 3}], ids=str
)
def test_the_amplifier_names_a_bad_argument(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        so.amplifier(**bad)


def test_the_test_receiver_reads_the_noise_that_was_added():
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(100_003, 2)) @ [1, 1j] * np.sqrt(1e-3 * LTE.fft_len / 2)
    top, add, receiver = gr.top_block(), blocks.add_cc(), so.qam_receiver(LTE, 7, interval=0.01)
    chain = so.qam_source(LTE, seed=7), so.modulator(LTE, so.Plain()), add
    top.connect(*chain, blocks.multiply_const_cc(0.3j), receiver)
    top.connect(blocks.vector_source_c(noise.tolist(), True), (add, 1))
    top.start()
    wait_until(lambda: receiver.nitems_read(0) > 3_000_000 and receiver.figures())
    top.stop()
    top.wait()
    assert receiver.figures() == pytest.approx({"evm_db": -30, "worst_evm_db": -30}, abs=0.3)


def test_a_trace_puts_the_carriers_at_0_db():
    samples = so.modulate(so.analysis.random_qam((2000, 72)), LTE, so.Optimal()) * 1e-3
    trace = run(samples, so.spectrum_trace(1, 128, numerology=LTE), 128)[-128:]
    assert np.mean(trace[64 - 30 : 64 + 30]) == pytest.approx(0, abs=0.5)
    assert trace[0] < -30
