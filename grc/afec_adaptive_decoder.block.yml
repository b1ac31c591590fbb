id: afec_adaptive_decoder
label: Adaptive Decoder
category: '[AFEC]'

parameters:
- id: codes
  label: Ladder
  dtype: string
  default: g2412,h74,secded7264
- id: packets
  label: Packets
  dtype: enum
  default: stream
  options: [stream, pdus]
  option_labels: [Tagged stream, PDUs]
- id: length_tag_key
  label: Length Tag Key
  dtype: string
  default: packet_len
  hide: ${ 'none' if packets == 'stream' else 'all' }
- id: soft
  label: Input
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [Hard (packed bytes), Soft (float LLRs)]
  option_attributes:
    type: [byte, float]
  hide: ${ 'none' if packets == 'stream' else 'all' }
- id: report_rate
  label: Report Rate (Hz)
  dtype: real
  default: '20'
  hide: part

inputs:
- domain: stream
  dtype: ${ soft.type }
  hide: ${ packets != 'stream' }
- domain: message
  id: in
  hide: ${ packets == 'stream' }

outputs:
- domain: stream
  dtype: byte
  hide: ${ packets != 'stream' }
- domain: message
  id: out
  optional: true
  hide: ${ packets == 'stream' }
- domain: message
  id: reports
  optional: true

asserts:
- ${ bool(afec.adaptive_decoder(codes)) }
- ${ packets != 'stream' or len(length_tag_key) > 0 }
- ${ report_rate == 0 or 0.001 <= report_rate <= 1000 }

templates:
  imports: from gnuradio import afec
  make: |-
    afec.adaptive_decoder(
        ${codes}, ${length_tag_key if packets == 'stream' else "''"},
        soft=${soft}, report_rate=${report_rate})

documentation: |-
  Undoes an Adaptive Encoder. Each packet names its own code and length, and only those that pass their CRC are put out.

  Ladder: the encoder's. Any registered code decodes even if it is not listed.
  Length Tag Key: a tag with this key marks the start of a packet. Its value does not matter, so it may come from Correlate Access Code - Tag.
  Report Rate: the most reports a second, by the computer's clock; 0 for one after each packet.

  in: packed bytes, or one float LLR for each bit, positive meaning 1. What follows a packet's end is ignored.
  out: the payloads. PDUs gain the keys code, sequence, corrected and uncorrectable; streams get tags of those names with the prefix afec_.
  reports: for a Rate Controller, dictionaries of frames, frames_heard, frames_lost, bits, bits_corrected and rung.

  A Function Probe can read code, packets, corrected and lost. The lost packets are those failed, truncated, unknown, bad_headers and missing.

file_format: 1
