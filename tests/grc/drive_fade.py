"""Sends a file through one fade of a compiled example, and prints what arrived, as JSON.

The arguments are the program, the file, the fade's period, and the codes to hold in turn.
"""

import collections
import json
import os
import runpy
import sys
import threading
from pathlib import Path

import numpy as np
from PyQt5 import Qt

from gnuradio import blocks

PACKET_BYTES = 256


def run(example, path, fade_s, code):
    window = example(fade_s=fade_s, output=f"{code}.bin", path=path)
    windows.append(window)  # its Function Probes never stop
    window.set_held_code(code)
    if code != "auto":  # without a loop, nothing needs the true speed
        window.encoder.set_code(code)
        window.throttle.set_sample_rate(1e9)
    tagged = blocks.vector_sink_b()
    window.connect(window.decoder, tagged)
    # The clock stops at the same sample in each run, and the receiver then ends.
    head = blocks.head(8, round(fade_s * window.samp_rate))
    modulator = window.gate if "ofdm" in example.__name__ else window.modulator
    window.disconnect(modulator, window.channel)
    window.connect(modulator, head, window.channel)

    window.start()
    if hasattr(window, "flowgraph_started"):  # later versions' Function Probes wait for it
        window.flowgraph_started.set()
    window.show()
    ended = threading.Thread(target=window.wait)
    ended.start()
    while ended.is_alive():
        application.processEvents(Qt.QEventLoop.WaitForMoreEvents)
    window.sink.close()

    tags = [(str(tag.key), str(tag.value)) for tag in tagged.tags()]
    sequences = [int(value) for key, value in tags if key == "afec_sequence"]
    sent = np.fromfile(path, np.uint8).reshape(-1, PACKET_BYTES)
    before, after = window.ber_before.statistics(), window.ber_after.statistics()
    return {
        "delivered": window.decoder.packets(),
        "lost": window.decoder.lost(),
        "corrected": window.decoder.corrected(),
        "all_right": Path(f"{code}.bin").read_bytes() == sent[sequences].tobytes(),
        "codes": collections.Counter(value for key, value in tags if key == "afec_code"),
        "ber_before": before.ber.value,
        "after": {key: getattr(after, key) for key in ("bits", "errors", "bits_lost")},
        "missing_keys": window.before.missing_keys() + window.after.missing_keys(),
    }


application, ticks = Qt.QApplication([]), Qt.QTimer()
ticks.start(20)
windows = []
program, path, fade_s, *codes = sys.argv[1:]
example = runpy.run_path(program)[Path(program).stem]
print(json.dumps({code: run(example, path, float(fade_s), code) for code in codes}), flush=True)
os._exit(0)  # before Qt deletes the labels that those probes write to
