id: afec_pdu_encoder
label: PDU Encoder
category: '[AFEC]'

parameters:
- id: code
  label: Code
  dtype: string
  default: v27
  options: [none, rep3, rep5, h74, h84, h128, h1511, h3126, h6357, g2412, g2312, secded2216,
    secded3932, secded7264, golay2x, v27, v29, v39, v47, v615, v27p23, v27p34, v27p45, v27p56,
    v27p67, v27p78, v29p23, v29p34, v29p45, v29p56, v29p67, v29p78, v29p34x, v29p45x, v29p56x,
    v29p67x, v29p78x, ccsds_conv, rs8, ccsds_rs, ccsds_rs_dual, turbo14, turbo13, turbo12,
    turbo23, turbo34, turbo78, "nr_ldpc(rate=1/5)", "nr_ldpc(rate=1/3)", "nr_ldpc(rate=1/2)",
    "nr_ldpc(rate=2/3)", "nr_ldpc(rate=3/4)", "nr_ldpc(rate=7/8)", "long_ldpc(rate=1/2)",
    "long_ldpc(rate=3/4)", "dvbs2(rate=1/2)", "dvbs2(rate=3/4,frame=short)",
    "ccsds_ldpc(rate=1/2,k=1024)", "ccsds_ldpc(rate=7/8)", "ccsds_turbo(rate=1/4,k=1784)",
    "bch(n=63,k=16)"]
- id: message_length
  label: Message Length (0 for any)
  dtype: int
  default: '0'
- id: bits
  label: Items
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [Packed bytes, One bit each]

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out
  optional: true

asserts:
- ${ afec.Codec(code).rate > 0 }
- ${ 0 <= message_length <= 2**28 }

templates:
  imports: from gnuradio import afec
  make: afec.pdu_encoder(code=${code}, message_length=${message_length}, bits=${bits})
  callbacks:
  - set_code(${code})

documentation: |-
  Encodes each PDU as one message.

  Code: one from the menu, or any code string, such as rs8+v27. It can change while running.
  Items: with one bit each, PDUs may be of any number of bits, Message Length counts bits, and nothing is padded.

  in: PDUs of packed bytes. Anything else is counted and dropped.
  out: PDUs of packed coded bytes, with the same metadata.

  With a message length of 0, some codes pad some lengths with a few zero bytes, counted under the key afec_padding.

  Totals for a Function Probe: messages, malformed, dropped.

file_format: 1
