id: afec_path_impairments
label: Path Impairments
category: '[AFEC]'
flags: [python]

parameters:
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: samples_per_symbol
    label: Samples per Symbol
    dtype: real
    default: '2'
-   id: signal_power
    label: Signal Power
    dtype: real
    default: '0.39'
-   id: amplifier
    label: Amplifier
    dtype: enum
    default: None
    options: [None, "'saleh'", "'rapp'"]
    option_labels: [Linear, Saleh (tube), Rapp (solid state)]
-   id: backoff_db
    label: Input Back-off (dB)
    dtype: real
    default: '6'
    hide: ${ 'all' if amplifier == 'None' else 'none' }
-   id: clock_offset_ppm
    label: Clock Offset (ppm)
    dtype: real
    default: '0'
-   id: echoes
    label: Echoes [(dB, symbols)]
    dtype: raw
    default: '[]'
-   id: carrier_offset_hz
    label: Carrier Offset (Hz)
    dtype: real
    default: '0'
-   id: doppler_pass
    label: Doppler Pass (Hz, Hz/s, s)
    dtype: raw
    default: None

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 1 <= samples_per_symbol <= 1000 }
- ${ signal_power > 0 }
- ${ afec.link.Impairments(backoff_db=backoff_db, clock_offset_ppm=clock_offset_ppm, echoes=echoes,
    carrier_offset_hz=carrier_offset_hz, doppler_pass=doppler_pass).check_band(sample_rate) }

templates:
    imports: from gnuradio import afec
    make: |-
        afec.path_impairments(
            afec.link.Impairments(
                amplifier=${amplifier}, backoff_db=${backoff_db},
                clock_offset_ppm=${clock_offset_ppm}, echoes=${echoes},
                carrier_offset_hz=${carrier_offset_hz}, doppler_pass=${doppler_pass}),
            sample_rate=${sample_rate}, samples_per_symbol=${samples_per_symbol},
            signal_power=${signal_power})

documentation: |-
    What happens to a signal before the receiver's noise, in this order: a saturating amplifier, a clock offset, echoes, and a carrier offset with Doppler. Put it before a Fading Channel.

    Signal Power is the mean of |x|^2 at the input, which is 0.39 from the AFEC Transmitter. That power lies Input Back-off below the one that saturates the amplifier. Give an amplifier 4 or more samples per symbol, or its distortion folds into the signal.

    Echoes is a list of (level in dB, delay in symbols), each with an optional phase in degrees: [(-10, 1.5), (-20, -2, 90)]. A negative delay comes early.

    Doppler Pass is a satellite's greatest shift, its steepest rate and the time of its closest approach: (100e3, 1300, 60).

file_format: 1
