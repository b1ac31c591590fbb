id: afec_iq_file_source
label: IQ File Source
category: '[AFEC]'
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_open
- id: iq_format
  label: Format
  dtype: enum
  default: auto
  options: [auto, cf32, cs16, cs8, cu8, wav]
  option_labels: [From the file, cf32, cs16, cs8, cu8 (rtl_sdr), WAV]

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ path != '' }

templates:
  imports: from gnuradio import afec
  make: afec.iq_file_source(${path}, ${ None if str(iq_format) == 'auto' else repr(str(iq_format)) })

documentation: |-
  Reads a recording once: raw samples, a stereo WAV file or SigMF. A File of - is standard input.

  "From the file" takes the format from the metadata, or else from an extension such as .cu8 or .cs16, or else reads cf32.

  out: samples, with an integer format's full scale at 1. They come as fast as they are taken, so add a Throttle to watch them.

file_format: 1
