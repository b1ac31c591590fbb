id: afec_synchroniser
label: Synchroniser
category: '[AFEC]'

parameters:
- id: samples_per_symbol
  label: Samples per Symbol
  dtype: real
  default: '2'
- id: rolloff
  label: Roll-off
  dtype: real
  default: '0.35'
- id: frame_symbols
  label: Frame Symbols
  dtype: int
  default: '8192'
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
  dtype: complex

asserts:
- ${ 2 <= samples_per_symbol <= 256 }
- ${ 0.1 <= rolloff <= 1 }
- ${ 1024 <= frame_symbols <= 65536 and frame_symbols % 128 == 0 }
- ${ carrier_range >= 0 }

templates:
  imports: from gnuradio import afec
  make: |-
    afec.synchroniser(samples_per_symbol=${samples_per_symbol}, rolloff=${rolloff}, frame_symbols=${frame_symbols})
    self.${id}.set_carrier_range(${carrier_range})
  callbacks:
  - set_carrier_range(${carrier_range})

documentation: |-
  Finds frames in received samples, and corrects their DC, level, timing, carrier and phase. Where it finds echoes, spurs, noise bursts, I/Q imbalance or phase noise, it corrects those too.

  Samples per Symbol is the sample rate over the symbol rate, and need not be whole. Roll-off and Frame Symbols must be the transmitter's.
  Carrier Range is how far from the centre it searches, in symbol rates. The default covers any sampled band; narrow it if the band holds another AFEC signal.

  in: samples at any level, with the carrier anywhere in the band.
  out: for a Deframer, one slot of Frame Symbols symbols for each frame period: a frame at unit mean power, or zeros.

  Tags on the first symbol of each slot:
  afec_locked (bool): false if the slot is zeros.
  afec_carrier_offset (double): in cycles per symbol.

  A Function Probe can read locked, carrier_offset, clock_error_ppm, level_db, acquisitions, bad_samples and remedies.

file_format: 1
