"""The blocks' definitions, in GRC's own model of a flowgraph."""

import runpy

import pytest
import yaml
from gnuradio import gr
from gnuradio import smoothofdm as so
from gnuradio.grc.core.platform import Platform
from support import ROOT

DEFINITIONS = {
    definition["id"]: definition
    for definition in (yaml.safe_load(path.read_text()) for path in sorted(ROOT.glob("grc/*.yml")))
}
SWITCHING = ["smoothofdm_smoother", "smoothofdm_burst_smoother", "smoothofdm_modulator"]


@pytest.fixture(scope="module")
def platform():
    platform = Platform(name="test", prefs=gr.prefs(), version=gr.version())
    platform.build_library()
    return platform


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


def test_the_switching_blocks_offer_the_same_schemes():
    first, *others = (DEFINITIONS[kind] for kind in SWITCHING)
    for other in others:
        for part in ("parameters", "asserts"):
            assert other[part][: len(first[part])] == first[part]
        assert other["templates"]["callbacks"] == first["templates"]["callbacks"]


@pytest.mark.parametrize(
    ("scheme", "shown", "made"),
    [
        ("plain", set(), so.Plain()),
        ("raised-cosine", {"length"}, so.RaisedCosine(8)),
        ("nc", {"order"}, so.NC(2)),
        ("ncsp", {"order"}, so.NCSP(2)),
        ("low-interference", {"order", "length", "window", "exact"}, so.LowInterference(2, 8)),
        ("optimal", {"length", "stopband", "mask", "max_overshoot_db"}, so.Optimal(8, 29)),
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
    top.set_order(-1)
    assert top.it.scheme() == so.LowInterference(1, 12)
    assert len(log()) == 1


def test_a_custom_numerology(platform, tmp_path):
    parts = {"fft_len": 128, "cp_len": (10, 9), "carriers": "([-3, 5], [127])", "sample_rate": 1e6}
    graph, _ = drag_in(platform, "variable_smoothofdm_numerology", preset="custom", **parts)
    expected = so.Numerology(128, (10, 9), [-3, -1, 5], 1e6)
    assert graph.namespace["it"] == generate(platform, graph, tmp_path).it == expected


@pytest.mark.parametrize(
    ("kind", "parameters"),
    [
        ("smoothofdm_smoother", {"length": 17}),
        ("smoothofdm_smoother", {"stopband": 20}),
        ("smoothofdm_smoother", {"mask": "missing.csv"}),
        ("smoothofdm_smoother", {"scheme": "'best'"}),
        ("smoothofdm_modulator", {"numerology": 64}),
        ("smoothofdm_modulator", {"scheme": "'low-interference'", "length": 81}),
        ("smoothofdm_burst_smoother", {"len_tag_key": "''"}),
        ("smoothofdm_nc_precoder", {"order": 17}),
        ("smoothofdm_ncsp_precoder", {"order": -1}),
        ("smoothofdm_nc_receiver", {"constellation": 16}),
        ("smoothofdm_spectrum_meter", {"stopband": 40}),
        ("smoothofdm_level_limiter", {"bits": 1}),
        ("variable_smoothofdm_numerology", {"preset": "custom", "cp_len": 65}),
        ("variable_smoothofdm_numerology", {"preset": "custom", "carriers": [64]}),
        ("variable_smoothofdm_numerology", {"oversample": 0}),
    ],
    ids=str,
)
def test_the_editor_catches_bad_values(kind, parameters, platform):
    _, block = drag_in(platform, kind, **parameters)
    assert any("Assertion" in message for message in block.get_error_messages())
