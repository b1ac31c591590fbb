id: afec_fecapi_encoder
label: FECAPI Encoder Definition
category: '[AFEC]'
flags: [show_id]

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
- id: frame_bits
  label: Frame Bits
  dtype: int
  default: '2048'
- id: copies
  label: Parallel Copies
  dtype: int
  default: '1'
- id: pad
  label: Pad to Bytes
  dtype: enum
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']

value: ${ afec.fecapi_encoder(code, frame_bits) }

asserts:
- ${ afec.Codec(code).rate > 0 }
- ${ 1 <= frame_bits <= 2**27 }
- ${ 1 <= copies <= 64 }

templates:
  imports: from gnuradio import afec
  var_make: |-
    % if str(copies) == '1':
    self.${id} = ${id} = afec.fecapi_encoder(code=${code}, frame_bits=${frame_bits}, pad=${pad})
    % else:
    self.${id} = ${id} = [afec.fecapi_encoder(code=${code}, frame_bits=${frame_bits}, pad=${pad}) for _ in range(${copies})]
    % endif

documentation: |-
  Any code as an object for GNU Radio's extended, tagged and asynchronous FEC encoder blocks. Give each block a definition of its own.

  Code: one from the menu, or any code string, such as rs8+v27.
  Pad to Bytes: choose No for frames as a standard, or gr-fec without padding, sends them.
  Frame Bits: the length of a message, and of the longest packet. A block's MTU must be at least that.
  Parallel Copies: more than 1 makes a list, for the extended block's threads.

  The encoder takes and gives unpacked bits. Leave the block's puncture pattern at '11'.

file_format: 1
