id: afec_figure_probe
label: Figure Probe
category: '[AFEC]'

parameters:
- id: type
  label: Clock Type
  dtype: enum
  default: complex
  options: [complex, float, byte]
  option_attributes:
    size: [gr.sizeof_gr_complex, gr.sizeof_float, gr.sizeof_char]
  hide: part
- id: keys
  label: Keys
  dtype: string
  default: esn0_db
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: samp_rate
  hide: part
- id: update_rate
  label: Update Rate (Hz)
  dtype: real
  default: '10'
  hide: part
- id: history
  label: History
  dtype: int
  default: '1'
  hide: ${ 'part' if history == 1 else 'none' }
- id: blank
  label: Blank Value
  dtype: real
  default: '0'
  hide: part
- id: timeout_s
  label: Timeout (s)
  dtype: real
  default: '0'
  hide: part

inputs:
- domain: stream
  label: clock
  dtype: ${ type }
- domain: message
  id: figures
  optional: true

outputs:
- domain: stream
  dtype: float
  multiplicity: ${ len(keys.replace(',', ' ').split()) }

asserts:
- ${ 1 <= len(keys.replace(',', ' ').split()) <= 64 }
- ${ update_rate > 0 and 1 <= sample_rate / update_rate <= 2**24 }
- ${ 1 <= history <= 65536 }
- ${ timeout_s >= 0 }

templates:
  imports: from gnuradio import afec
  make: |-
    afec.figure_probe(
        ${keys}, sample_rate=${sample_rate}, update_rate=${update_rate},
        history=${history}, blank=${blank}, timeout_s=${timeout_s}, item_size=${type.size})

documentation: |-
  Turns numbers in messages and tags into float streams, for Qt sinks and files.

  Keys: between commas, one for each output, as in esn0_db, predicted_db. A dot looks inside a dictionary, as in rungs.qpsk:v27.frames. A key that has not come after 5 s draws a warning, with the nearest key that has.
  History: 1 suits a QT GUI Number Sink. With more, each update puts out that many past values, oldest first. A QT GUI Time Sink with that Number of Points, and the Update Rate as its sample rate, draws them as a scrolling chart.
  Blank Value: stands in for a figure that has not yet come, is not finite, is a rate of no trials, or is older than the Timeout. A Timeout of 0 holds a figure for ever. To show gaps in a chart, draw markers with no line, and choose a value that is off the scale.

  clock: any stream that runs at Sample Rate. It paces the outputs, and its tags are figures too, such as afec_true_esn0_db.
  figures: dictionaries from any number of blocks, such as reports, decisions and statistics.
  out: the latest value of each key, at the Update Rate.

file_format: 1
