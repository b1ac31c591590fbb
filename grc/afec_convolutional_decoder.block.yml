id: afec_convolutional_decoder
label: Convolutional Decoder
category: '[AFEC]'

parameters:
- id: code
  label: Code
  dtype: string
  default: v27
  options: [v27, v29, v39, v47, v615, v27p23, v27p34, v27p45, v27p56, v27p67, v27p78, v29p23,
    v29p34, v29p45, v29p56, v29p67, v29p78, v29p34x, v29p45x, v29p56x, v29p67x, v29p78x,
    ccsds_conv]
- id: soft
  label: Input
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [Hard (packed bytes), Soft (float LLRs)]
  option_attributes:
    type: [byte, float]

inputs:
- domain: stream
  dtype: ${ soft.type }

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ len(code) > 0 }

templates:
  imports: from gnuradio import afec
  make: afec.convolutional_decoder(code=${code}, soft=${soft})

documentation: |-
  Decodes an endless convolutionally coded stream with the Viterbi algorithm.

  Code: one from the menu, or a string such as conv(k=7,polys=79/109,invert=0/1).

  in: packed bytes, or one float LLR for each bit, positive meaning 1 and of any scale. It must start at the first bit of a step, and of a puncture period. Tags pass through.
  out: packed bytes.

  Total for a Function Probe: corrected.

file_format: 1
