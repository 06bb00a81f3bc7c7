"""The blocks' definitions, in GRC's own model of a flowgraph."""

import runpy
from dataclasses import fields, replace

import pytest
import yaml
from conftest import BUILD
from gnuradio import smoothofdm as so
from gnuradio.grc.core.platform import Platform
from gnuradio.smoothofdm.schemes import SCHEMES
from grc_platform import library
from support import wait_until

DEFINITIONS = {
    definition["id"]: definition
    for path in sorted(BUILD.glob("share/gnuradio/grc/blocks/*.yml"))
    for definition in [yaml.safe_load(path.read_text())]
}
SWITCHING = ["smoothofdm_smoother", "smoothofdm_burst_smoother", "smoothofdm_modulator"]
pytestmark = pytest.mark.xdist_group("grc")  # which loads its library once


@pytest.fixture(scope="module")
def platform():
    return library(Platform)


def add(graph, kind, name, **parameters):
    block = graph.new_block(kind)
    for key, value in {"id": name, **parameters}.items():
        block.params[key].set_value(str(value))
    graph.rewrite()
    return block


def drag_in(platform, kind, variables=(), **parameters):
    """The block, between null sources and sinks."""
    graph = platform.make_flow_graph()
    graph.import_data(platform.parse_flow_graph(platform.config.default_flow_graph))
    for key, value in (("id", "made"), ("generate_options", "no_gui")):
        graph.options_block.params[key].set_value(value)
    for name, value in dict(variables).items():
        add(graph, "variable", name, value=value)
    block = add(graph, kind, "it", **parameters)
    for port in (port for port in block.ports() if port.domain == "stream"):
        end = "blocks_null_source" if port.is_sink else "blocks_null_sink"
        null = add(graph, end, end, type=port.dtype, vlen=port.vlen)
        graph.connect(*((null.sources[0], port) if port.is_sink else (port, null.sinks[0])))
    graph.rewrite()
    graph.validate()
    return graph, block


def generate(platform, graph, folder):
    assert not graph.get_error_messages()
    platform.Generator(graph, str(folder)).write()
    return runpy.run_path(str(folder / "made.py"))["made"]()


@pytest.mark.parametrize("kind", DEFINITIONS)
def test_defaults_work_when_dragged_in(kind, platform, tmp_path):
    graph, block = drag_in(platform, kind)
    assert block.category == ["Smooth OFDM"]
    assert DEFINITIONS[kind]["documentation"]
    top = generate(platform, graph, tmp_path)
    if kind.startswith("variable"):
        assert top.it == so.Numerology.preset("gr-ofdm")
    else:
        top.start()
        top.stop()
        top.wait()


def test_every_block_and_preset_is_offered():
    offered = {kind.removeprefix("smoothofdm_") for kind in DEFINITIONS}
    assert offered >= set(so.blocks.__all__)
    preset = DEFINITIONS["variable_smoothofdm_numerology"]["parameters"][0]
    assert preset["options"] == ["custom", *so.numerology.PRESETS]


def test_every_scheme_and_parameter_is_offered():
    for kind in SWITCHING:
        parameters = {parameter["id"]: parameter for parameter in DEFINITIONS[kind]["parameters"]}
        assert {eval(name) for name in parameters["scheme"]["options"]} == {*SCHEMES, "expression"}
        assert {f.name for scheme in SCHEMES.values() for f in fields(scheme)} <= parameters.keys()


@pytest.mark.parametrize(
    ("scheme", "shown", "made"),
    [
        ("plain", set(), so.Plain()),
        ("raised-cosine", {"length"}, so.RaisedCosine(8)),
        ("nc", {"order"}, so.NC(2)),
        ("ncsp", {"order"}, so.NCSP(2)),
        ("low-interference", {"order", "length", "window", "exact"}, so.LowInterference(2, 8)),
        ("optimal", {"length", "stopband", "mask", "max_overshoot_db"}, so.Optimal(8, 29)),
        ("two-sided", {"length", "stopband", "mask", "max_evm_db"}, so.TwoSided(8, 29)),
        ("expression", {"expression"}, so.Optimal()),
    ],
)
def test_each_scheme_shows_its_own_parameters(scheme, shown, made, platform, tmp_path):
    parameters = {"scheme": repr(scheme), "order": 2, "length": 8, "stopband": 29}
    graph, block = drag_in(platform, "smoothofdm_smoother", **parameters)
    own = [parameter["id"] for parameter in DEFINITIONS[block.key]["parameters"][2:]]
    assert {name for name in own if block.params[name].hide != "all"} == shown
    assert generate(platform, graph, tmp_path).it.scheme() == made


@pytest.mark.parametrize("kind", SWITCHING)
def test_callbacks_switch_and_survive_bad_values(kind, platform, tmp_path, log):
    variables = {"chosen": "'nc'", "order": 1, "length": 0}
    graph, _ = drag_in(platform, kind, variables, scheme="chosen", order="order", length="length")
    top = generate(platform, graph, tmp_path)
    top.set_chosen("low-interference")
    top.set_length(12)
    wait_until(lambda: top.it.scheme() == so.LowInterference(1, 12))
    top.set_order(-1)
    logged = []
    wait_until(lambda: logged.extend(log()) or logged)
    assert len(logged) == 1 and "order is -1" in logged[0]
    assert top.it.scheme() == so.LowInterference(1, 12)


def test_the_levels_change_while_running(platform, tmp_path, log):
    variables = {"bits": 0, "evm": -30}
    graph, _ = drag_in(platform, "smoothofdm_conditioner", variables, bits="bits", max_evm_db="evm")
    top = generate(platform, graph, tmp_path)
    top.set_bits(8)
    top.set_evm(-25)
    top.start()
    wait_until(lambda: (top.it.choice().bits, top.it.choice().max_evm_db) == (8, -25))
    top.stop()
    top.wait()

    graph, _ = drag_in(platform, "smoothofdm_level_limiter", {"level": 15}, backoff_db="level")
    generate(platform, graph, tmp_path).set_level(-1)
    assert "backoff_db is -1" in log()[-1]


CUSTOM = {"preset": "custom", "fft_len": 128, "cp_len": (10, 9), "carriers": "([-3, 5], [127])"}
LTE = so.Numerology.preset("lte-5")


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        (CUSTOM | {"sample_rate": 1e6}, so.Numerology(128, (10, 9), [-3, -1, 5], 1e6)),
        (
            CUSTOM | {"offset": 0.25, "evm_window": 5},
            so.Numerology(128, (10, 9), [-3, -1, 5], offset=0.25, evm_window=5),
        ),
        ({"preset": "lte-5-ul", "guard": "1/4"}, so.Numerology.preset("lte-5-ul")),
        ({"preset": "lte-5", "offset": "200 / 15e3"}, replace(LTE, offset=200 / 15e3)),
        (
            {"preset": "dvbt2-8k-ext", "guard": "19/256", "oversample": 2},
            so.Numerology.preset("dvbt2-8k-ext", 2, "19/256"),
        ),
    ],
    ids=["custom", "custom offset", "uplink", "preset offset", "guard"],
)
def test_the_editor_and_the_program_agree_on_a_numerology(parameters, expected, platform, tmp_path):
    graph, _ = drag_in(platform, "variable_smoothofdm_numerology", **parameters)
    assert graph.namespace["it"] == generate(platform, graph, tmp_path).it == expected


@pytest.mark.parametrize(
    ("kind", "parameters", "words"),
    [
        ("smoother", {"length": 17}, "longer than the shortest prefix"),
        ("smoother", {"stopband": 20}, "stop band"),
        ("smoother", {"mask": "missing.csv"}, "no mask 'missing.csv'"),
        ("smoother", {"scheme": "'best'"}, "no scheme 'best'"),
        ("smoother", {"scheme": "'two-sided'", "max_evm_db": 3}, "max_evm_db is 3"),
        ("burst_smoother", {"scheme": "'expression'", "expression": 5}, "5 is not a scheme"),
        ("modulator", {"numerology": 64}, "give the ID of an OFDM Numerology block"),
        ("modulator", {"scheme": "'low-interference'", "length": 81}, "length 81"),
        ("conditioner", {"bits": 8, "max_evm_db": -60}, "best"),
        ("cleaner", {"input_rate": 15.36e6}, "the nearest rate is 15 MS/s"),
        ("conditioner", {"pad_to": -1}, "pad_to is -1"),
        ("nc_precoder", {"order": 17}, "order is 17"),
        ("ncsp_precoder", {"order": -1}, "order is -1"),
        ("nc_receiver", {"constellation": 16}, "16 is not a constellation"),
        ("spectrum_meter", {"stopband": 40}, "stop band"),
        ("spectrum_trace", {"bins": 3}, "bins is 3"),
        ("level_limiter", {"bits": 1}, "bits is 1"),
        ("amplifier", {"backoff_db": -3}, "backoff_db is -3"),
        ("qam_source", {"seed": -1}, "seed is -1"),
        ("qam_receiver", {"interval": -1}, "interval is -1"),
        ("numerology", {"preset": "custom", "cp_len": 65}, "cp_len is 65"),
        ("numerology", {"preset": "custom", "carriers": [64]}, "a carrier is 64"),
        ("numerology", {"oversample": 0}, "oversample is 0"),
        ("numerology", {"preset": "dvbt-2k", "guard": "1/128"}, "1/32"),
    ],
    ids=str,
)
def test_the_editor_gives_our_message_for_a_bad_value(kind, parameters, words, platform):
    key = f"{'variable_' * (kind == 'numerology')}smoothofdm_{kind}"
    graph, block = drag_in(platform, key, **parameters)
    (message,) = block.get_error_messages()
    assert words in message
    assert "Assertion" not in message
    assert not graph.is_valid()


def test_the_message_goes_once_the_value_is_mended(platform):
    graph, block = drag_in(platform, "smoothofdm_smoother", length=17)
    block.params["length"].set_value("16")
    graph.rewrite()
    graph.validate()
    assert graph.is_valid()
