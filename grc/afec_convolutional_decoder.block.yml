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
- id: align
  label: Align
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: nrzm
  label: Undo NRZ-M
  dtype: bool
  default: 'False'

inputs:
- domain: stream
  dtype: ${ soft.type }

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ bool(afec.convolutional_encoder(code)) }

templates:
  imports: from gnuradio import afec
  make: afec.convolutional_decoder(code=${code}, soft=${soft}, align=${align}, nrzm=${nrzm})

documentation: |-
  Decodes an endless convolutionally coded stream with the Viterbi algorithm.

  Code: one from the menu, or a string such as conv(k=7,polys=79/109,invert=0/1).
  Align: finds the symbol pairing, the puncture phase and QPSK's rotation and swap, and finds them again after a slip. The tag lock says where.
  Undo NRZ-M: for a differentially coded stream. It also undoes an inverted signal.

  in: packed bytes, or one float LLR for each bit, positive meaning 1 and of any scale. Without Align it must start at the first bit of a step, and of a puncture period. Tags pass through.
  out: packed bytes.

  For a Function Probe: corrected, locked.

file_format: 1
