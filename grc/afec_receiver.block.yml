id: afec_receiver
label: Receiver
category: '[AFEC]'

parameters:
- id: outputs
  label: Stream Outputs
  dtype: enum
  default: '1'
  options: ['1', '2', '3']
  option_labels: [Bytes, Bytes and records, 'Bytes, records and symbols']
  hide: part
- id: symbol_rate
  label: Symbol Rate
  dtype: real
  default: '250e3'
- id: samples_per_symbol
  label: Samples per Symbol
  dtype: real
  default: '2'
- id: rolloff
  label: Roll-off
  dtype: real
  default: '0.35'
  hide: ${ 'part' if rolloff == 0.35 else 'none' }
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
- id: carrier_range
  label: Carrier Range
  dtype: real
  default: '128'
  hide: part

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: byte
- domain: stream
  label: records
  dtype: byte
  vlen: ${ frame_symbols }
  hide: ${ outputs == '1' }
- domain: stream
  label: symbols
  dtype: complex
  hide: ${ outputs != '3' }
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
- ${ 2 <= samples_per_symbol <= 256 }
- ${ 0.1 <= rolloff <= 1 }
- ${ carrier_range >= 0 }

templates:
  imports: from gnuradio import afec
  make: |-
    afec.receiver(
        samples_per_symbol=${samples_per_symbol}, rolloff=${rolloff}, outputs=${outputs},
        frame_symbols=${frame_symbols}, symbol_rate=${symbol_rate}, report_rate=${report_rate},
        codes=${codes}, soft=${soft}, fill_gaps=${fill_gaps})
    self.${id}.synchroniser.set_carrier_range(${carrier_range})
  callbacks:
  - synchroniser.set_carrier_range(${carrier_range})

documentation: |-
  A Synchroniser and a Deframer: samples from a radio or a channel in, bytes or PDUs out.

  Samples per Symbol: the sample rate over Symbol Rate; it need not be whole. Symbol Rate, Roll-off and Frame Symbols must be the Transmitter's.
  Carrier Range: how far from the centre it searches, in symbol rates. The default covers any sampled band; narrow it if the band holds another AFEC signal.
  Report Rate: at most the frame rate, which is Symbol Rate over Frame Symbols; 0 for a report on each frame.
  Custom Codes: each frame names its own rung, so list only codes that are not in the menus, or that have decoder options, as in ['rs8+v27'].

  in: samples at any level, with the carrier anywhere in the band.
  out: the packed bytes of a byte stream. Bytes that fail their CRC are never delivered.
  records: one item for each frame period, for a Link Sink.
  symbols: the synchronised symbols, for a constellation display; zeros while no frame is heard.
  pdus: the PDUs, if the sender takes PDUs.
  reports: for a Rate Controller, dictionaries of time_s, next_time_s, source, frames, frames_heard, frames_lost, bits and bits_corrected. When known they also hold rung, esn0_db, esn0_error_db and measured_s, and, if the sender resends losses, stream, sequence and missing.

  Tags on out:
  afec_stream: the first byte from each run of a sender.
  afec_lost: this many zeros stand in for lost bytes.
  afec_skipped: this many lost bytes were left out here.

  Send a stream output that you do not need to a Null Sink.

file_format: 1
