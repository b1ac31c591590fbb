id: afec_ber_sink
label: BER Sink
category: '[AFEC]'

parameters:
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: ${ 'none' if seed else 'part' }
- id: interval_bytes
  label: Interval (bytes)
  dtype: int
  default: '100000'

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: message
  id: statistics
  optional: true

asserts:
- ${ 0 <= seed < 2**64 }
- ${ interval_bytes >= 1 }

templates:
  imports: from gnuradio import afec
  make: afec.ber_sink(seed=${seed}, interval_bytes=${interval_bytes})

documentation: |-
  Counts the bit errors in bytes that began at a Pattern Source with the same seed. It finds its place again after bytes are dropped. It warns if its input is not that pattern; for any other data, such as a file, use a BER Comparator.

  in: packed bytes. Those that are dropped, or tagged afec_lost, count as lost and are not compared.
  statistics: after each Interval, a dictionary of the totals so far: bits, errors, bytes_lost, locked and ber, with a 95% confidence interval from ber_low to ber_high. A Figure Probe takes any of them to a Qt sink.

file_format: 1
