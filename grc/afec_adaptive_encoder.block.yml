id: afec_adaptive_encoder
label: Adaptive Encoder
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
- id: packet_bytes
  label: Packet (bytes)
  dtype: int
  default: '256'
  hide: ${ 'none' if packets == 'stream' else 'all' }
- id: decision_timeout_s
  label: Decision Timeout (s)
  dtype: real
  default: '2'
  hide: part

inputs:
- domain: stream
  dtype: byte
  hide: ${ packets != 'stream' }
- domain: message
  id: in
  hide: ${ packets == 'stream' }
- domain: message
  id: decisions
  optional: true

outputs:
- domain: stream
  dtype: byte
  hide: ${ packets != 'stream' }
- domain: message
  id: out
  optional: true
  hide: ${ packets == 'stream' }

asserts:
- ${ bool(afec.adaptive_encoder(codes)) }
- ${ packets != 'stream' or len(length_tag_key) > 0 }
- ${ 1 <= packet_bytes <= 65535 }
- ${ decision_timeout_s >= 1e-3 }

templates:
  imports: from gnuradio import afec
  make: |-
    afec.adaptive_encoder(
        ${codes}, ${length_tag_key if packets == 'stream' else "''"},
        packet_bytes=${packet_bytes}, decision_timeout_s=${decision_timeout_s})

documentation: |-
  Codes each packet as a Rate Controller decides, for any modem to carry. It adds a CRC, and a header that names the code and the length. It starts on the code of the lowest rate.

  Ladder: codes between commas. Give the Adaptive Decoder and the Rate Controller the same.
  Packet: the length into which it cuts bytes that have no length tag, as from a File Source.
  Decision Timeout: if packets go unanswered for this long, it falls back to the strongest code.

  in: bytes, in packets of up to 65,535.
  decisions: from a Rate Controller; or a code's name, which holds until the next.
  out: coded packets of packed bytes. Tags move to the first byte of their packet. PDUs gain the keys code and sequence, and streams the tags afec_code and afec_sequence.

  A Function Probe can read code, packets, malformed and dropped.

file_format: 1
