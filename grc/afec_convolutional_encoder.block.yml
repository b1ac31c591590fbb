id: afec_convolutional_encoder
label: Convolutional Encoder
category: '[AFEC]'

parameters:
- id: code
  label: Code
  dtype: string
  default: v27
  options: [v27, v29, v39, v47, v615, v27p23, v27p34, v27p45, v27p56, v27p67, v27p78, v29p23,
    v29p34, v29p45, v29p56, v29p67, v29p78, v29p34x, v29p45x, v29p56x, v29p67x, v29p78x,
    ccsds_conv]

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ bool(afec.convolutional_encoder(code)) }

templates:
  imports: from gnuradio import afec
  make: afec.convolutional_encoder(code=${code})

documentation: |-
  Encodes an endless stream with a convolutional code, without cutting it into messages.

  Code: one from the menu, or a string such as conv(k=7,polys=79/109,invert=0/1).

  in: packed bytes. Their tags pass through.
  out: packed coded bytes. If the input ends, the tail follows.

file_format: 1
