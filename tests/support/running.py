"""Acting on a flowgraph while it runs."""

import contextlib
import time

import pytest


@contextlib.contextmanager
def running(top_block):
    top_block.start()
    try:
        yield
    finally:
        top_block.stop()
        top_block.wait()


def wait_until(condition, timeout_s=20):
    deadline = time.monotonic() + timeout_s
    while not condition():
        if time.monotonic() > deadline:
            pytest.fail(f"the condition was still false after {timeout_s} s")
        time.sleep(0.002)
