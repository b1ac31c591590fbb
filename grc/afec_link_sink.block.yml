id: afec_link_sink
label: Link Sink
category: '[AFEC]'

parameters:
- id: interval_frames
  label: Interval (frames)
  dtype: int
  default: '30'
- id: frame_symbols
  label: Frame Symbols
  dtype: int
  default: '8192'
  hide: ${ 'part' if frame_symbols == 8192 else 'none' }
- id: symbol_rate
  label: Symbol Rate
  dtype: real
  default: '250e3'
  hide: ${ 'part' if symbol_rate == 250e3 else 'none' }
- id: codes
  label: Custom Codes
  dtype: raw
  default: '[]'
  hide: ${ 'none' if codes else 'part' }
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: ${ 'none' if seed else 'part' }

inputs:
- domain: stream
  label: received
  dtype: byte
  vlen: ${ frame_symbols }
- domain: stream
  label: sent
  dtype: byte
  vlen: ${ frame_symbols }
  optional: true

outputs:
- domain: message
  id: statistics
  optional: true

asserts:
- ${ 1024 <= frame_symbols <= 65536 and frame_symbols % 128 == 0 }
- ${ isinstance(codes, (list, tuple)) and afec.FrameCodec(frame_symbols, codes) }
- ${ 0 <= seed < 2**64 }
- ${ interval_frames >= 1 }
- ${ symbol_rate > 0 }

templates:
  imports: from gnuradio import afec
  make: |-
    afec.link_sink(
        frame_symbols=${frame_symbols}, codes=${codes}, seed=${seed},
        interval_frames=${interval_frames}, symbol_rate=${symbol_rate})

documentation: |-
  Scores a link frame by frame, in total and for each rung.

  Custom Codes: as given to the Deframer.

  received: the records of a Deframer or a Receiver.
  sent: a Framer's records. Without them, bit errors are counted against a Pattern Source with the same seed.
  statistics: after each Interval, a dictionary of the totals so far. A Figure Probe takes any of them to a Qt sink.

  frames, frames_lost, symbols, payload_bits: counts.
  channel_ber, residual_ber: before and after decoding.
  frame_loss: the share of frames lost.
  goodput: payload bits that arrived, for each symbol sent.
  error_free_seconds: the share of time in seconds that lost no frame, at the Symbol Rate.
  availability: the share of frames in spans of ten that lost fewer than three.
  Each of the last six has a 95% confidence interval, such as goodput_low to goodput_high.
  resent_share: the share of the symbols that resends took.
  delay_p95_s, delay_p99_s: from first sending to delivery, for 95% and 99% of the data.
  rungs: a dictionary of the same figures for each rung.
  recent: the same figures for the last Interval alone, as in recent.goodput.

file_format: 1
