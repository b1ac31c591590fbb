id: afec_receiver_impairments
label: Receiver Impairments
category: '[AFEC]'
flags: [python]

parameters:
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: signal_power
    label: Signal Power
    dtype: real
    default: '0.39'
-   id: spurs
    label: Spurs [(dB, Hz)]
    dtype: raw
    default: '[]'
-   id: bursts
    label: Bursts (dB, s, s)
    dtype: raw
    default: None
-   id: phase_noise
    label: Phase Noise
    dtype: raw
    default: None
    options: [None, "'dvbs2'"]
    option_labels: [None, DVB-S2 typical]
-   id: swap_iq
    label: Swap I and Q
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: iq_imbalance
    label: I/Q Imbalance (dB, deg)
    dtype: raw
    default: None
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ signal_power > 0 }
- ${ seed >= 0 }
- ${ afec.link.Impairments(spurs=spurs, bursts=bursts, phase_noise=phase_noise,
    iq_imbalance=iq_imbalance).check_band(sample_rate) }

templates:
    imports: from gnuradio import afec
    make: |-
        afec.receiver_impairments(
            afec.link.Impairments(
                spurs=${spurs}, bursts=${bursts}, phase_noise=${phase_noise},
                swap_iq=${swap_iq}, iq_imbalance=${iq_imbalance}),
            sample_rate=${sample_rate}, signal_power=${signal_power}, seed=${seed})

documentation: |-
    What happens to signal and noise together, in this order: spurs, bursts of noise, phase noise, a swap of I and Q, and I/Q imbalance. Put it after a Fading Channel.

    Levels are against Signal Power, the signal's mean |x|^2 under a clear sky, which is 0.39 from the AFEC Transmitter.

    Spurs is a list of (level in dB, offset in Hz): [(0, 40e3)].

    Bursts is a level in dB, a length and a period in seconds: (20, 0.1e-3, 10e-3).

    Phase Noise is DVB-S2's typical mask, or your own list of (offset in Hz, dBc/Hz): [(1e3, -70), (100e3, -100)].

    I/Q Imbalance is a gain in dB and a phase in degrees: (1, 5).

file_format: 1
