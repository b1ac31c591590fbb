id: afec_pattern_source
label: Pattern Source
category: '[AFEC]'

parameters:
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: ${ 'none' if seed else 'part' }
- id: length
  label: Length (bytes)
  dtype: int
  default: '0'

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ 0 <= seed < 2**64 }
- ${ 0 <= length < 2**64 }

templates:
  imports: from gnuradio import afec
  make: afec.pattern_source(seed=${seed}, length=${length})

documentation: |-
  The test pattern that a BER Sink or a Link Sink with the same seed checks.

  Length: end after this many bytes; 0 never ends.

  out: packed, random-looking bytes that depend only on the seed and their offset.

file_format: 1
