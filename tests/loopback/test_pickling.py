"""Scenarios go to other processes, and their results come back."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

from gnuradio.afec import fades
from gnuradio.afec.link import Loopback, run_loopback


def test_a_process_pool_maps_the_loopback_over_seeds():
    scenario = Loopback(fade=fades.two_state(12, 1, 1, seed=4), duration_s=3, ideal_sync=True)
    scenarios = [replace(scenario, seed=seed) for seed in (1, 2)]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        theirs = list(pool.map(run_loopback, scenarios, timeout=100))
    for there, here in zip(theirs, map(run_loopback, scenarios), strict=True):
        np.testing.assert_equal(there.to_dict(), here.to_dict())
        np.testing.assert_equal(there.timeline.estimated_esn0_db, here.timeline.estimated_esn0_db)
