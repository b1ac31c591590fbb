"""GNU Radio Companion's own model of blocks and flowgraphs, without its window."""

import functools
from types import SimpleNamespace

import yaml

from gnuradio import gr
from gnuradio.grc.core.platform import Platform

from support import ROOT

EXAMPLES = sorted(ROOT.glob("examples/*.grc"))
DEFINITIONS = {
    path.name.removesuffix(".block.yml"): yaml.safe_load(path.read_text())
    for path in sorted(ROOT.glob("grc/*.block.yml"))
}


@functools.cache
def platform():
    version = (gr.major_version(), gr.api_version(), gr.minor_version())
    loaded = Platform(name="test", prefs=gr.prefs(), version=gr.version(), version_parts=version)
    loaded.build_library()
    return loaded


def place(kind, **parameters):
    """A block on a new canvas, which has the usual variable samp_rate."""
    graph = platform().make_flow_graph()
    for name, key, values in (
        ("samp_rate", "variable", {"value": 32000}),
        ("placed", kind, parameters),
    ):
        block = graph.new_block(key)
        block.states["state"] = "enabled"
        for parameter, value in (values | {"id": name}).items():
            block.params[parameter].set_value(value)
    graph.rewrite()
    graph.validate()
    return block


def complaints(block):
    """What Companion would show in red, apart from ports that are not yet wired."""
    return [text for _, text in block.iter_error_messages() if "not connected" not in text]


def construct(block):
    """Runs the code that Companion generates for a block, and then its callbacks."""
    assert not complaints(block)
    names = {"self": SimpleNamespace(), "gr": gr, "samp_rate": 32000}
    render = block.templates.render
    exec(render("imports"), names)
    exec(render("var_make") or f"self.placed = {render('make')}", names)
    for callback in block.get_callbacks():
        exec(callback, names)
    return names["self"].placed
