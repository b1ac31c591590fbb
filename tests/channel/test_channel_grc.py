"""Each entry of the model menu generates a flowgraph that applies that fade."""

import runpy
import subprocess

import numpy as np
import pytest
import yaml

from gnuradio import blocks, gr
from gnuradio.afec import fades

from support.channel import collect

SITE = fades.Exceedance([2, 9], [30, 1])
MODELS = [
    ({"model": "awgn"}, fades.awgn()),
    ({"model": "two_state", "mean_clear_s": "0.5"}, fades.two_state(mean_clear_s=0.5, seed=3)),
    ({"model": "rayleigh", "k_factor": "2"}, fades.rayleigh(k_factor=2, seed=3)),
    ({"model": "storm", "storm_s": "9"}, fades.rain(storm_db=16, storm_s=9, seed=3)),
    ({"model": "rain", "exceedance_file": "site.csv"}, fades.rain(SITE, seed=3)),
    ({"model": "trace", "trace_file": "trace.csv"}, fades.trace([0, 4], [1, 7])),
    (
        {"model": "trace", "trace_file": "trace.csv", "trace_settings": "dict(columns=(1, 3))"},
        fades.trace([0, 4], [2, 3]),
    ),
    ({"model": "object", "fade": "afec.fades.rayleigh(2)"}, fades.rayleigh(2)),
]


def block(name, kind, **parameters):
    return {"name": name, "id": kind, "parameters": parameters, "states": {"state": "enabled"}}


def test_every_model_of_both_blocks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "site.csv").write_text("attenuation_db,percent\n2,30\n9,1\n")
    (tmp_path / "trace.csv").write_text("time_s,attenuation_db,other\n0,1,2\n4,7,3\n")
    parts, wires = [], []
    for i, (settings, _) in enumerate(MODELS):
        settings = settings | {"seed": "3", "sample_rate": "100"}
        parts += [
            block(f"source{i}", "afec_fading_source", **settings),
            block(
                f"fader{i}", "afec_fading_channel", esn0_db="99", attenuation_db="20", **settings
            ),
            block(f"sink{i}", "blocks_null_sink"),
        ]
        wires += [[f"source{i}", "0", f"fader{i}", "0"], [f"fader{i}", "0", f"sink{i}", "0"]]
    options = {"parameters": {"id": "menu", "generate_options": "no_gui"}, "states": {}}
    graph = {"options": options, "blocks": parts, "connections": wires}
    (tmp_path / "menu.grc").write_text(yaml.dump(graph | {"metadata": {"file_format": 1}}))
    subprocess.run(["grcc", "-o", ".", "menu.grc"], check=True, timeout=100)

    top = runpy.run_path("menu.py")["menu"]()
    top.disconnect_all()
    for i, (settings, fade) in enumerate(MODELS):
        head = blocks.head(gr.sizeof_gr_complex, 500)
        twice_faded, _ = collect(getattr(top, f"source{i}"), getattr(top, f"fader{i}"), head)
        expected = 0.1 * fade.gain(np.arange(500) / 100) ** 2
        assert twice_faded == pytest.approx(expected, abs=1e-3), settings
