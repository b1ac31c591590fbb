"""Works the controls of a compiled adaptive_link.py, and prints what it then shows, as JSON."""

import json
import runpy
import sys

from PyQt5 import Qt

from gnuradio import blocks, gr

CHARTS = {
    "esn0": ["true", "estimated", "predicted"],
    "quality": ["goodput", "loss"],
    "lock": ["lock"],
    "error_rates": ["channel", "decoded"],
}

application = Qt.QApplication([])
window = runpy.run_path(sys.argv[1])["adaptive_link"]()
latest = {}
for probe, names in CHARTS.items():
    for port, name in enumerate(names):
        latest[name] = blocks.probe_signal_vf(window.points)
        charts = blocks.stream_to_vector(gr.sizeof_float, window.points)
        window.connect((getattr(window, probe), port), charts, latest[name])


def link_time_s():
    return window.channel.nitems_written(0) / window.samp_rate


def wait_until(condition):
    while not condition():
        application.processEvents(Qt.QEventLoop.WaitForMoreEvents)


def watch(seconds):
    """What is shown after this much link time, and when the rung first changed."""
    start_s, first = link_time_s(), window.controller.rung()
    wait_until(lambda: window.controller.rung() != first or link_time_s() > start_s + seconds)
    reaction_s = link_time_s() - start_s
    wait_until(lambda: link_time_s() > start_s + seconds)
    label = window._rung_label_label.text()
    figures = {name: probe.level()[-1] for name, probe in latest.items()}
    return figures | {"rung": label, "reaction_s": reaction_s}


ticks = Qt.QTimer()
ticks.start(10)
window.start()
if hasattr(window, "flowgraph_started"):  # later versions' Function Probes wait for it
    window.flowgraph_started.set()
window.show()
slider, menu = window.findChild(Qt.QSlider), window.findChild(Qt.QComboBox)
shown = {"clear": watch(2)}
slider.setValue(slider.maximum() // 2)
shown["faded"] = watch(3) | {"fade_db": window.fade_db}
menu.setCurrentText("qpsk:none")
# A frame counts as lost only once the latency of 1 s has passed.
shown["held"] = watch(2.75)
menu.setCurrentText("auto")
slider.setValue(slider.maximum())
shown["outage"] = watch(2.75)
window.stop()
window.wait()
print(json.dumps(shown))
