id: afec_framer
label: Framer
category: '[AFEC]'

parameters:
- id: pdus
  label: Input
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [Byte stream, PDUs]
  hide: part
- id: modulation
  label: Modulation
  dtype: string
  default: qpsk
  options: [bpsk, qpsk, 8psk, 16apsk, 32apsk, 16qam, 64qam, 256qam, 64nuqam, 256nuqam]
- id: code
  label: Code
  dtype: string
  default: turbo12
  options: [none, rep3, rep5, h74, h84, h128, h1511, h3126, h6357, g2412, g2312, secded2216,
    secded3932, secded7264, golay2x, v27, v29, v39, v47, v615, v27p23, v27p34, v27p45, v27p56,
    v27p67, v27p78, v29p23, v29p34, v29p45, v29p56, v29p67, v29p78, v29p34x, v29p45x, v29p56x,
    v29p67x, v29p78x, ccsds_conv, rs8, ccsds_rs, ccsds_rs_dual, turbo14, turbo13, turbo12,
    turbo23, turbo34, turbo78, "nr_ldpc(rate=1/5)", "nr_ldpc(rate=1/3)", "nr_ldpc(rate=1/2)",
    "nr_ldpc(rate=2/3)", "nr_ldpc(rate=3/4)", "nr_ldpc(rate=7/8)", "long_ldpc(rate=1/2)",
    "long_ldpc(rate=3/4)"]
- id: symbol_rate
  label: Symbol Rate
  dtype: real
  default: '250e3'
- id: frame_symbols
  label: Frame Symbols
  dtype: int
  default: '8192'
  hide: ${ 'part' if frame_symbols == 8192 else 'none' }
- id: max_delay_s
  label: Max Delay (s)
  dtype: raw
  default: 'None'
  hide: ${ 'none' if pdus == 'True' else 'all' }
- id: lockstep
  label: Lockstep
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', Yes (simulation)]
  hide: ${ 'none' if lockstep else 'part' }
- id: fill_idle
  label: When Idle
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Wait for input, Keep sending]
  hide: ${ 'none' if fill_idle else 'part' }
- id: latency_s
  label: Latency (s)
  dtype: raw
  default: 'None'
  hide: ${ 'all' if reliable else 'part' if latency_s is None else 'none' }
- id: reliable
  label: Resend Losses
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if reliable else 'part' }
- id: time_limit_s
  label: Give Up After (s)
  dtype: real
  default: '120'
  hide: ${ 'part' if reliable else 'all' }
- id: decision_timeout_s
  label: Decision Timeout (s)
  dtype: real
  default: '2'
  hide: ${ 'all' if lockstep else 'part' }
- id: lockstep_timeout_s
  label: Lockstep Timeout (s)
  dtype: real
  default: '30'
  hide: ${ 'part' if lockstep else 'all' }
- id: frame_limit
  label: Frame Limit
  dtype: int
  default: '0'
  hide: ${ 'none' if frame_limit else 'part' }
- id: stream
  label: Stream Number
  dtype: raw
  default: 'None'
  hide: part

inputs:
- domain: stream
  dtype: byte
  hide: ${ pdus == 'True' }
- domain: message
  id: pdus
  hide: ${ pdus == 'False' }
- domain: message
  id: decisions
  optional: ${ not lockstep }

outputs:
- domain: stream
  dtype: complex
- domain: stream
  label: records
  dtype: byte
  vlen: ${ frame_symbols }
  optional: true

asserts:
- ${ 1024 <= frame_symbols <= 65536 and frame_symbols % 128 == 0 }
- ${ afec.FrameCodec(frame_symbols).capacity(modulation + ':' + code) > 0 }
- ${ symbol_rate > 0 }
- ${ time_limit_s > 0 }
- ${ decision_timeout_s > 0 }
- ${ lockstep_timeout_s > 0 }
- ${ frame_limit >= 0 }
- ${ max_delay_s is None or 0 < max_delay_s <= 3600 }
- ${ stream is None or stream in range(65536) }

templates:
  imports: from gnuradio import afec
  make: |-
    afec.framer(
        '{}:{}'.format(${modulation}, ${code}),
        frame_symbols=${frame_symbols}, symbol_rate=${symbol_rate}, pdus=${pdus},
        lockstep=${lockstep}, fill_idle=${fill_idle}, latency_s=${latency_s}, reliable=${reliable},
        time_limit_s=${time_limit_s}, decision_timeout_s=${decision_timeout_s},
        frame_limit=${frame_limit}, stream=${stream}, lockstep_timeout_s=${lockstep_timeout_s},
        max_delay_s=${max_delay_s if pdus == 'True' else None})
  callbacks:
  - self.${id}.set_rung('{}:{}'.format(${modulation}, ${code}))

documentation: |-
  Cuts bytes or PDUs into frames of constant length, each on the rung (modulation and code) of the moment.

  Modulation and Code: the rung until a decision names another. They may change while running. After Decision Timeout without a decision, the last one's fallback is used, or else this rung. Pick a code from the menu, or type any code string, such as rs8+v27.
  Max Delay: for live traffic, drop PDUs rather than let them wait longer than this; None to keep up to 64 MiB.
  Lockstep: send no frame before the decision that covers it has come, so that a simulation gives the same result at any speed. It needs a Rate Controller whose Loop Delay is two frames or more, and ends after Lockstep Timeout without a decision.
  When Idle: a radio must keep sending, with short or empty frames.
  Latency: how long data may take beyond the path's own delay, to get through a fade. None is 1 s if a Rate Controller adapts the link, and otherwise 0.
  Resend Losses: resend with no limit on the latency, and give up when nothing has been confirmed for a time.
  Frame Limit: end after this many frames; 0 for no limit.
  Stream Number: tells this run from others, from 0 to 65535; None for a random one.

  in: packed bytes.
  pdus: PDUs of bytes, each shorter than 16 MiB.
  decisions: a Rate Controller's messages, or a rung's name as a symbol.
  out: symbols of unit power, for a Pulse Shaper. The tag afec_rung marks the first frame on each new rung.
  records: one item for each frame sent, for a Link Sink.

  A Function Probe can read rung.

file_format: 1
