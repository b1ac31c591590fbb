"""A report is defined once on each side of the bindings, and the two must agree."""

from gnuradio.afec.control import Report

from support.frames import Reception, frames_of


def test_the_deframers_keys_are_the_fields_of_a_report(rng):
    message = Reception(frames_of(rng.bytes(3000), reliable=True, frame_limit=1)).reports[-1]
    receipt = {"stream", "sequence", "missing"}
    assert message.keys() == Report.__dataclass_fields__.keys() - {"receipt", "latency_s"} | receipt
    assert Report.from_dict(message).to_dict().keys() == message.keys()
