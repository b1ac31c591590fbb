id: afec_encoder
label: Encoder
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
  label: Message Length (bytes)
  dtype: int
  default: '1024'
- id: length_tag_key
  label: Length Tag Key
  dtype: string
  default: ''
  hide: ${ 'none' if length_tag_key else 'part' }

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ afec.Codec(code).rate > 0 }
- ${ 1 <= message_length <= 2**24 }

templates:
  imports: from gnuradio import afec
  make: afec.encoder(code=${code}, message_length=${message_length}, length_tag_key=${length_tag_key})

documentation: |-
  Cuts a byte stream into messages of one length and encodes each.

  Code: one from the menu, or any code string, such as rs8+v27.
  Length Tag Key: with one, each packet of a tagged stream is coded by itself, and its tag is rewritten. Without one, messages are cut from the stream, and the tag packet_len is rewritten.

  in: packed bytes. Their tags move to the first byte of their message.
  out: packed coded bytes.

  What is left when the input ends makes a shorter message. Where a code needs it, that is padded with a few zero bytes, counted in the tag afec_padding.

file_format: 1
