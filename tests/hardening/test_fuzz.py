"""Every parser either refuses its input in one line or gives something usable.

These are short runs. `tools/harden fuzz` makes them long, under the sanitizers.
"""

import io
import json
import math
import tarfile
from dataclasses import replace

import numpy as np
import pytest

import pmt
from gnuradio import afec
from gnuradio.afec import fades
from gnuradio.afec.control import AdaptivePolicy, ControlSettings, Ladder, Plan, Receipt, Report
from gnuradio.afec.link.iq import _wav
from gnuradio.afec.link.iq._files import open_recording
from gnuradio.afec.link.iq._recording import ENCODINGS, Recording

from support import fuzz, reports
from support.frames import END, PDUS, RELIABLE, Reception, build_frame, frames_of
from support.fuzz import mutate_bytes, mutate_document, mutate_text, parsed

SYMBOLS = 1024
CAPACITY = afec.FrameCodec(SYMBOLS).capacity("qpsk:none")
REPORT = Report(1.5, 1.6, 7, 3, 2, 1, 900, 11, 4.25, 0.5, 1.25, "qpsk:v27", Receipt(5, 6, (9, 99)))
LADDER = Ladder("bpsk:turbo14@-5,qpsk:v27@3,qpsk:none@13")


def test_frame_symbols():
    """Damaged frames of every rung, at any level. One that passes its CRC must be right."""
    readers = [afec.FrameCodec(4096, soft=soft) for soft in (False, True)]
    rungs = [f"qpsk:{code}" for code in afec.codes() if code != "v615"] + ["bpsk:none", "bpsk:rs8"]

    def case(random):
        frames, rung = random.choice(readers), random.choice(rungs)
        payload = random.randbytes(random.randint(0, frames.capacity(rung)))
        symbols = frames.encode(rung, payload)
        for _ in range(random.randint(0, 4)):
            at, size = random.randrange(4096), 2 ** random.randint(0, 12)
            part = symbols[at : at + size]
            wild = np.frombuffer(random.randbytes(8 * part.size), np.complex64)
            part[:] = random.choice([0, np.nan, np.inf, 3e38, 1e-44, -part, wild])
        with np.errstate(all="ignore"):
            frame = frames.decode(symbols * np.float32(10 ** random.uniform(-25, 20)))
        assert frame.status == "missing" or math.isfinite(frame.esn0_db + frame.esn0_error_db)
        assert frame.payload == (payload if frame.status == "intact" else b"")
        return frame.status == "intact"

    fuzz.run(case, 300)


def content(offset, length):
    return bytes((offset + i) % 251 for i in range(length))


def test_frame_fields():
    """Valid CRCs over arbitrary fields. Each byte still comes out at its own offset."""

    def case(random):
        flags, stream, frames = random.choice([0, RELIABLE, RELIABLE, PDUS]), 0, []
        base = random.choice([0, 0, 2**24 - 200, 2**32 - 200, 2**48 - 500])
        for _ in range(16):
            stream ^= random.random() < 0.05
            offset = base + random.randrange(500)
            offset = offset if random.random() < 0.9 else random.getrandbits(random.randint(1, 48))
            frame = build_frame(
                "qpsk:none",
                content(offset, random.randint(0, CAPACITY)),
                symbols=SYMBOLS,
                offset=offset,
                number=random.getrandbits(16),
                stream=stream,
                flags=random.choice([*[flags] * 6, flags | END, random.getrandbits(8)]),
                header=random.getrandbits(16) if random.random() < 0.05 else None,
            )
            frames.append(frame)
        received = Reception(frames, frame_symbols=SYMBOLS, fill_gaps=False)

        offset = done = 0
        for at, key, value in [*received.tags, (len(received.data), "afec_stream", True)]:
            assert received.data[done:at] == content(offset, at - done)
            offset, done = 0 if key == "afec_stream" else offset + at - done + value, at
        assert all(map(Report.from_dict, received.reports))
        return received.data

    fuzz.run(case, 25)


def test_receipts():
    """Whatever a reliable framer is told, each frame holds the bytes of its offset."""
    data, reader = content(0, 10 * CAPACITY), afec.FrameCodec(SYMBOLS)

    def case(random):
        decisions = [{"rung": "qpsk:none", "until_s": 1e9}]
        for frame in range(20):
            edges = sorted(random.sample([*range(len(data) + 50), 2**48], 2 * random.randint(1, 5)))
            decision = {
                "time_s": frame * SYMBOLS / 250e3,
                "stream": 0,
                "sequence": (frame - random.randint(-1, 4)) % 2**16,
                "missing": np.array(edges, float),
            }
            odd = random.choice([None, "x", -1, 0.5, math.nan, math.inf, np.array([9.0, 1.0])])
            key = random.choice([*decision, "rung", "until_s"])
            decisions.append(decision | ({key: odd} if random.random() < 0.2 else {}))
        settings = {"lockstep": True, "reliable": True, "frame_limit": 22}
        rows = frames_of(data, decisions=decisions, frame_symbols=SYMBOLS, **settings)
        for frame in map(reader.decode, rows):
            assert frame.status == "intact"
            assert frame.payload == data[frame.offset :][: len(frame.payload)]
        return len(rows)

    fuzz.run(case, 15)


def test_code_strings():
    stages = [
        *("h74", "g2412", "rep3", "none", "v27p34", "rs8", "LIQUID_FEC_HAMMING128"),
        *("golay2x(iterations=2)", "turbo78(iterations=2,early_stop=0)", "ccsds_rs(depth=2)"),
        "linear(parity=110/011/101)",
        "linear(generator=1000110/0100011/0010111/0001101)",
        "linear(check=1011100/1101010/0111001)",
        "conv(k=5,polys=0o23/0o35,invert=0/1,puncture=110/101)",
        "conv(k=3,polys=7/5/3)",
        "rs(n=60,k=50,poly=0x11d,first_root=1,primitive=1,depth=3)",
        "h84+interleave(depth=7,unit=bit)",
    ]

    def case(random):
        text = "+".join(random.choices(stages, k=random.choice([1, 1, 2, 3])))
        if not (codec := parsed(afec.Codec, mutate_text(random, text))):
            return False
        message = random.randbytes(random.randint(1, 40))
        coded = afec.Codec(codec.name).encode(message)
        assert codec.decode(coded, len(message)).data.tobytes() == message, codec.name
        codec.decode_soft(np.frombuffer(random.randbytes(32 * coded.size), "f4"), len(message))
        return True

    fuzz.run(case, 300)


def assert_a_policy_can_use(report, random):
    measure, predictor = (
        random.choice(["esn0", "errors"]),
        random.choice([*afec.control.PREDICTORS]),
    )
    policy = AdaptivePolicy(LADDER, ControlSettings(measure=measure, predictor=predictor))
    for each in sorted([replace(REPORT, time_s=1.3), report], key=lambda r: r.time_s):
        policy.observe(each)
        assert policy.decide(each.time_s, each.time_s + 0.25, each.next_time_s + 0.25)


def test_reports():
    def case(random):
        fields = mutate_document(random, REPORT.to_dict() | {"missing": [9, 99]})
        if report := isinstance(fields, dict) and parsed(Report.from_dict, fields):
            assert_a_policy_can_use(report, random)
        return report

    fuzz.run(case, 300)


def test_packed_reports():
    """These are what frames and datagrams carry."""

    def case(random):
        message = parsed(afec.unpack_report, mutate_bytes(random, reports.PACKED))
        if message is not None:
            assert_a_policy_can_use(Report.from_dict(pmt.to_python(message)), random)
        return message is not None

    fuzz.run(case, 300)


@pytest.mark.filterwarnings("error")
def test_traces_and_exceedance_curves(tmp_path):
    path = tmp_path / "table.csv"
    tables = [
        (fades.read_trace, "time_s,attenuation_db\n0,1.5\n1,2\n2.5,0\n"),
        (fades.read_trace, '# site\n"Time (min)";"Fade (dB)"\r\n0,5;1,5\r\n1;2\r\n'),
        (fades.read_trace, "utc\tatt\n2024-05-01T10:00:00Z\t1\n2024-05-01T10:00:01.5+00:00\t2\n"),
        (fades.read_trace, "date,time,att\n31/05/2024,23:59:59,1\n01/06/2024,00:00:01,2\n"),
        (fades.read_exceedance, "attenuation_db,percent_exceeded\n1.5,1\n12,0.01\n20,0.001\n"),
    ]

    def case(random):
        read, text = random.choice(tables)
        data = mutate_text(random, text).encode(random.choice(["utf-8", "utf-8", "utf-16"]))
        path.write_bytes(mutate_bytes(random, data) if random.random() < 0.3 else data)
        table = parsed(read, path)
        if isinstance(table, afec.Fade):
            assert np.isfinite(table.gain([0.0, table.duration_s / 2, table.duration_s])).all()
        elif table:
            assert 0 <= table.percent_exceeding(5.0) <= 100
        return table

    fuzz.run(case, 400)


def mutate_json(random, document):
    if random.random() < 0.6:
        return json.dumps(mutate_document(random, document)).encode()
    data = mutate_text(random, json.dumps(document)).encode()
    return mutate_bytes(random, data) if random.random() < 0.3 else data


@pytest.mark.filterwarnings("ignore:.*left out")
def test_plans(tmp_path):
    path, document = tmp_path / "plan.json", Plan(LADDER, 1.5).to_dict()

    def case(random):
        path.write_bytes(mutate_json(random, document))
        if plan := parsed(Plan.load, path):
            assert AdaptivePolicy(plan.ladder, ControlSettings(margin_db=plan.margin_db))
        return plan

    fuzz.run(case, 200)


def archive(meta, samples):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as tar:
        for name, data in (("a/a.sigmf-meta", meta), ("a/a.sigmf-data", samples)):
            member = tarfile.TarInfo(name)
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    return file.getvalue()[:2560]


@pytest.mark.filterwarnings("ignore")
def test_iq_headers(tmp_path):
    samples = bytes(64)
    wav = _wav.header(Recording(encoding=ENCODINGS["cs16"], sample_rate=48_000, size=64))
    meta = {
        "global": {
            "core:datatype": "ci16_le",
            "core:version": "1.0.0",
            "core:sample_rate": 1e6,
            "core:num_channels": 1,
            "core:trailing_bytes": 4,
            "core:dataset": "a.sigmf-data",
            "afec:frame_symbols": 8192,
        },
        "captures": [{"core:sample_start": 0, "core:frequency": 4e8, "core:header_bytes": 4}, {}],
        "annotations": [],
    }
    (tmp_path / "a.sigmf-data").write_bytes(samples)
    whole = archive(json.dumps(meta).encode(), samples)
    makers = [
        ("a.wav", lambda random: mutate_bytes(random, wav) + samples),
        ("a.sigmf-meta", lambda random: mutate_json(random, meta)),
        ("a.sigmf", lambda random: archive(mutate_json(random, meta), samples)),
        ("a.sigmf", lambda random: mutate_bytes(random, whole)),
    ]

    def case(random):
        name, make = random.choice(makers)
        (tmp_path / name).write_bytes(make(random))
        if opened := parsed(open_recording, str(tmp_path / name), None):
            opened[0].close()
            assert opened[1].size is None or opened[1].size >= 0
        return opened

    fuzz.run(case, 400)
