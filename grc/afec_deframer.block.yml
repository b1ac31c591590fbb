id: afec_deframer
label: Deframer
category: '[AFEC]'

parameters:
- id: outputs
  label: Stream Outputs
  dtype: enum
  default: '1'
  options: ['0', '1', '2']
  option_labels: [None, Bytes, Bytes and records]
  hide: part
- id: symbol_rate
  label: Symbol Rate
  dtype: real
  default: '250e3'
- id: report_rate
  label: Report Rate (Hz)
  dtype: real
  default: '10'
- id: frame_symbols
  label: Frame Symbols
  dtype: int
  default: '8192'
  hide: ${ 'part' if frame_symbols == 8192 else 'none' }
- id: codes
  label: Custom Codes
  dtype: raw
  default: '[]'
  hide: ${ 'none' if codes else 'part' }
- id: soft
  label: Decoding
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: [Hard, Soft]
  hide: ${ 'part' if soft else 'none' }
- id: fill_gaps
  label: Lost Bytes
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: [Skip, Fill with zeros]
  hide: ${ 'part' if fill_gaps else 'none' }

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: byte
  hide: ${ outputs == '0' }
- domain: stream
  label: records
  dtype: byte
  vlen: ${ frame_symbols }
  hide: ${ outputs != '2' }
- domain: message
  id: pdus
  optional: true
- domain: message
  id: reports
  optional: true

asserts:
- ${ 1024 <= frame_symbols <= 65536 and frame_symbols % 128 == 0 }
- ${ isinstance(codes, (list, tuple)) and afec.FrameCodec(frame_symbols, codes) }
- ${ symbol_rate > 0 }
- ${ 0 <= report_rate <= symbol_rate / frame_symbols }

templates:
  imports: from gnuradio import afec
  make: |-
    afec.deframer(
        frame_symbols=${frame_symbols}, symbol_rate=${symbol_rate}, report_rate=${report_rate},
        codes=${codes}, soft=${soft}, fill_gaps=${fill_gaps})

documentation: |-
  Decodes a Framer's frames, on whatever rung they come, and reports on the channel.

  Report Rate: at most the frame rate, which is Symbol Rate over Frame Symbols; 0 for a report on each frame.
  Custom Codes: each frame names its own rung, so list only codes that are not in the menus, or that have decoder options, as in ['rs8+v27'].

  in: symbols from a Synchroniser, or from a Framer through a channel that keeps their timing and phase.
  out: the packed bytes of a byte stream. Bytes that fail their CRC are never delivered.
  records: one item for each frame period, for a Link Sink.
  pdus: the PDUs, if the sender takes PDUs.
  reports: for a Rate Controller, dictionaries of time_s, next_time_s, source, frames, frames_heard, frames_lost, bits and bits_corrected. When known they also hold rung, esn0_db, esn0_error_db and measured_s, and, if the sender resends losses, stream, sequence and missing.

  Tags on out:
  afec_stream: the first byte from each run of a sender.
  afec_lost: this many zeros stand in for lost bytes.
  afec_skipped: this many lost bytes were left out here.

  A Function Probe can read rung and esn0_db.

file_format: 1
