id: afec_ber_curves
label: BER Curves
category: '[AFEC]'
flags: [throttle]

parameters:
- id: codes
  label: Codes
  dtype: raw
  default: "['none', 'h74', 'g2412']"
- id: ebn0_db
  label: Eb/N0 (dB)
  dtype: real_vector
  default: '[0, 2, 4, 6, 8]'
- id: soft
  label: Decoding
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [Soft, Hard]
- id: most_bits
  label: Most Bits a Point
  dtype: real
  default: '1e7'
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part

outputs:
- domain: stream
  dtype: float
  vlen: ${ len(ebn0_db) }
  multiplicity: ${ len(codes) }

asserts:
- ${ not isinstance(codes, str) and 1 <= len(list(map(afec.Codec, codes))) <= 64 }
- ${ 2 <= len(ebn0_db) <= 1024 }
- ${ most_bits >= 1 }
- ${ seed >= 0 }

templates:
  imports: from gnuradio import afec
  make: afec.ber_curves(${codes}, ${ebn0_db}, soft=${soft}, most_bits=${most_bits}, seed=${seed})

documentation: |-
  Measures BER against Eb/N0 for each code, on BPSK with AWGN and messages of 128 bytes, for a QT GUI Vector Sink to draw. The curves grow downwards as it runs. It ends when each point has 100 bad messages or the Most Bits.

  Codes: a list of code strings.

  out: for each code, vectors of log10 BER at each Eb/N0, renewed ten times a second. A point without errors is -99.

file_format: 1
