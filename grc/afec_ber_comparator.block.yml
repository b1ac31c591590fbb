id: afec_ber_comparator
label: BER Comparator
category: '[AFEC]'

parameters:
- id: packed
  label: Items
  dtype: enum
  default: 'True'
  options: ['True', 'False']
  option_labels: [Packed bytes, One bit each]
- id: interval_bytes
  label: Interval (bytes)
  dtype: int
  default: '100000'
  hide: part
- id: window_bytes
  label: Window (bytes)
  dtype: int
  default: '2**20'
  hide: part

inputs:
- domain: stream
  label: sent
  dtype: byte
- domain: stream
  label: received
  dtype: byte

outputs:
- domain: message
  id: statistics
  optional: true

asserts:
- ${ interval_bytes >= 1 }
- ${ 1024 <= window_bytes <= 2**26 }

templates:
  imports: from gnuradio import afec
  make: afec.ber_comparator(packed=${packed}, interval_bytes=${interval_bytes}, window_bytes=${window_bytes})

documentation: |-
  A BER sink for any data, such as a file. It finds the delay and inversion between what was sent and what was received, and finds them again after a slip or a lost packet.

  Window: how far the sent stream may be ahead of the received.

  sent, received: packed bytes, or one bit in each.
  statistics: after each Interval received, a dictionary of the totals so far: bits, errors, ber with a 95% interval from ber_low to ber_high, bits_lost (sent and skipped), bits_unmatched (received and like nothing sent), slips, delay_bits, inverted and locked. recent.ber and recent.loss cover the last interval. A Figure Probe takes any of them to a Qt sink.

file_format: 1
