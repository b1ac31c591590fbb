"""Companion's definitions against the blocks that they describe."""

import dataclasses
import json
import socket

import numpy as np
import pytest
from scipy.io import wavfile

from gnuradio import afec, gr
from gnuradio.afec import control

from support.companion import DEFINITIONS, complaints, construct, place, platform

ITEM_SIZES = {"byte": 1, "float": 4, "complex": 8}


@pytest.fixture
def required(tmp_path):
    """Values for parameters that can have no default, and a ladder that needs no measuring."""
    (tmp_path / "trace.csv").write_text("time_s,attenuation_db\n0,1\n4,7\n")
    (tmp_path / "signal").write_bytes(bytes(800))
    wavfile.write(tmp_path / "signal.wav", 48000, np.zeros((101, 2), np.int16))
    with socket.socket(type=socket.SOCK_DGRAM) as peer:
        peer.bind(("127.0.0.1", 0))
        fades = {"trace_file": tmp_path / "trace.csv", "fade": "afec.fades.awgn()"}
        yield {
            "afec_fading_channel": fades,
            "afec_fading_source": fades,
            "afec_iq_file_source": {"path": tmp_path / "signal"},
            "afec_rate_controller": {"ladder": "qpsk:h74@9"},
            "afec_report_receiver": {"address": "127.0.0.1:0"},
            "afec_report_sender": {"address": "{}:{}".format(*peer.getsockname())},
        }


def parameter(kind, name):
    return next(p for p in DEFINITIONS[kind]["parameters"] if p["id"] == name)


def test_every_block_has_a_definition():
    bases = (gr.gr_python.basic_block, gr.gateway.gateway_block, gr.hier_block2)
    blocks = {
        f"afec_{name}"
        for name, value in vars(afec).items()
        if isinstance(value, type) and issubclass(value, bases) and not name.startswith("_")
    }
    assert {"afec_framer", "afec_rate_controller", "afec_receiver"} <= blocks
    assert blocks <= set(DEFINITIONS)


@pytest.mark.parametrize("kind", DEFINITIONS)
def test_a_block_is_in_the_category_and_documented(kind):
    assert platform().blocks[kind].category == ["AFEC"]
    definition = DEFINITIONS[kind]
    for port in definition.get("inputs", []) + definition.get("outputs", []):
        if port["domain"] == "message":
            assert f"{port['id']}:" in definition["documentation"]


@pytest.mark.parametrize("kind", DEFINITIONS)
def test_the_defaults_and_each_menu_choice_construct(kind, required, tmp_path):
    parameters = DEFINITIONS[kind]["parameters"]
    choices = [{p["id"]: option} for p in parameters for option in p.get("options", [])]
    for choice in [{}, *choices]:
        if choice == {"iq_format": "wav"}:
            choice["path"] = tmp_path / "signal.wav"
        drawn = place(kind, **required.get(kind, {}) | choice)
        made = construct(drawn)
        if not drawn.is_variable:
            block = made.to_basic_block()
            check_streams(drawn.active_sinks, block.input_signature())
            check_streams(drawn.active_sources, block.output_signature())
            for port in (p for p in drawn.active_ports() if p.domain == "message"):
                check_message_port(block, port)


def check_streams(ports, signature):
    streams = [port for port in ports if port.domain == "stream"]
    assert sum(not port.optional for port in streams) >= signature.min_streams()
    assert len(streams) <= signature.max_streams()
    for index, port in enumerate(streams):
        assert ITEM_SIZES[port.dtype] * port.vlen == signature.sizeof_stream_item(index)


def check_message_port(block, port):
    """Connecting raises if the port is absent, which also works for a hierarchical block."""
    top, other = gr.top_block(), afec.rate_controller("hamming")
    if port.is_sink:
        top.msg_connect(other, "decisions", block, port.key)
    else:
        top.msg_connect(block, port.key, other, "reports")


def test_the_controllers_menus_and_defaults_are_the_librarys():
    kind = "afec_rate_controller"
    assert parameter(kind, "ladder")["options"] == list(control.LADDERS)
    assert parameter(kind, "predictor")["options"] == list(control.PREDICTORS)
    assert construct(place(kind))._policy.settings == control.ControlSettings()


def test_the_controllers_settings_arrive():
    settings = control.ControlSettings(
        objective="goodput", margin_db=2, target_fer=0.01, hysteresis_db=1, hold_s=4, predictor="ar"
    )
    drawn = place(
        "afec_rate_controller",
        ladder="bpsk:g2412@3,qpsk:h74@9.5",
        margin="fixed",
        **{k: v for k, v in dataclasses.asdict(settings).items() if k != "silence_s"},
    )
    made = construct(drawn)
    assert made._policy.settings == settings
    assert made.ladder.thresholds_db == (3, 9.5)


def test_a_plan_sets_the_controllers_margin(tmp_path):
    path = tmp_path / "plan.json"
    path.write_text(json.dumps(control.Plan(control.Ladder("khan"), 0.5).to_dict()))
    for margin in ("automatic", "fixed"):
        made = construct(place("afec_rate_controller", plan=str(path), margin=margin))
        assert made._policy.settings.margin_db == 0.5


def test_a_typed_code_makes_the_rung():
    settings = {"modulation": "bpsk", "code": "rs8+v27"}
    assert construct(place("afec_framer", **settings)).rung() == "bpsk:rs8+v27"
    assert construct(place("afec_transmitter", **settings)).framer.rung() == "bpsk:rs8+v27"


@pytest.mark.parametrize(
    ("kind", "mistake"),
    [
        ("afec_framer", {"code": "h75"}),
        ("afec_framer", {"modulation": "9psk"}),
        ("afec_framer", {"frame_symbols": 1100}),
        ("afec_framer", {"stream": 65536}),
        ("afec_transmitter", {"samples_per_symbol": 1}),
        ("afec_deframer", {"report_rate": 31}),
        ("afec_deframer", {"codes": "'rs8+v27'"}),
        ("afec_receiver", {"codes": "['h75']"}),
        ("afec_receiver", {"symbol_rate": 0}),
        ("afec_rate_controller", {"ladder": "fastest"}),
        ("afec_rate_controller", {"override": "h74"}),
        ("afec_rate_controller", {"predictor": "psychic"}),
        ("afec_rate_controller", {"delay_s": -1}),
        ("afec_rate_controller", {"ladder": "qpsk:h74,qpsk:h75"}),
        ("afec_rate_controller", {"ladder": "h74,g2413"}),
        ("afec_rate_controller", {"ladder": "slow=1@4,fast=2@9", "override": "middle"}),
        ("afec_adaptive_encoder", {"codes": "h74,h75"}),
        ("afec_adaptive_decoder", {"codes": "qpsk:h74"}),
        ("afec_ber_curves", {"codes": "['h75']"}),
        ("afec_pattern_source", {"length": -1}),
        ("afec_ber_sink", {"interval_bytes": 0}),
        ("afec_link_sink", {"interval_frames": 0}),
        ("afec_figure_probe", {"keys": ","}),
        ("afec_figure_probe", {"update_rate": 1e6}),
    ],
    ids=str,
)
def test_a_mistake_shows_before_running(kind, mistake):
    assert complaints(place(kind, **mistake))


@pytest.mark.parametrize(
    "kind", [k for k, d in DEFINITIONS.items() if any(p["id"] == "code" for p in d["parameters"])]
)
def test_an_unknown_code_shows_before_running(kind):
    assert complaints(place(kind, code="h75"))


@pytest.mark.parametrize("ladder", ["g2412@4,h74@7", "rs8+v27,none", "slow=1/2@4, fast=3@15"])
def test_a_ladder_for_another_modem_is_accepted_without_measuring(ladder):
    assert not complaints(place("afec_rate_controller", ladder=ladder))


@pytest.mark.parametrize("kind", DEFINITIONS)
def test_text_stays_text(kind):
    text = """it's a "b") self.x \\ ${1} #"""
    for p in DEFINITIONS[kind]["parameters"]:
        if p["dtype"] in ("string", "file_open", "file_save"):
            drawn = place(kind, **{p["id"]: text})
            render = drawn.templates.render
            for code in (render("make"), render("var_make"), *drawn.get_callbacks()):
                compile(code, kind, "exec")
                assert "it's" not in code.replace(repr(text), "")
