id: afec_pulse_shaper
label: Pulse Shaper
category: '[AFEC]'

parameters:
- id: samples_per_symbol
  label: Samples per Symbol
  dtype: int
  default: '2'
- id: rolloff
  label: Roll-off
  dtype: real
  default: '0.35'

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ 2 <= samples_per_symbol <= 256 }
- ${ 0.1 <= rolloff <= 1 }

templates:
  imports: from gnuradio import afec
  make: afec.pulse_shaper(samples_per_symbol=${samples_per_symbol}, rolloff=${rolloff})

documentation: |-
  Shapes symbols into root-raised-cosine samples.

  in: symbols, usually from a Framer. Their tags pass through.
  out: samples whose I and Q never exceed 1. Symbols whose own I and Q are within 1 are never clipped. At a roll-off of 0.35 the mean power is 0.39.

  When the input ends, the last pulses' tails and 32 symbols of silence follow.

file_format: 1
