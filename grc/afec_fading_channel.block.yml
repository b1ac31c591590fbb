id: afec_fading_channel
label: Fading Channel
category: '[AFEC]'
flags: [python]

parameters:
-   id: model
    label: Model
    dtype: enum
    default: storm
    options: [awgn, two_state, rayleigh, storm, rain, trace, object]
    option_labels: [No fading, Two-state, Rayleigh or Rician, Rain storm, Rain (long-term),
        Trace file, Fade object]
-   id: depth_db
    label: Fade Depth (dB)
    dtype: real
    default: '10'
    hide: ${ 'none' if model in ['two_state'] else 'all' }
-   id: mean_clear_s
    label: Mean Clear Time (s)
    dtype: real
    default: '10'
    hide: ${ 'none' if model in ['two_state'] else 'all' }
-   id: mean_fade_s
    label: Mean Fade Time (s)
    dtype: real
    default: '5'
    hide: ${ 'none' if model in ['two_state'] else 'all' }
-   id: doppler_hz
    label: Doppler (Hz)
    dtype: real
    default: '0.5'
    hide: ${ 'none' if model in ['rayleigh'] else 'all' }
-   id: k_factor
    label: K Factor
    dtype: real
    default: '0'
    hide: ${ 'none' if model in ['rayleigh'] else 'all' }
-   id: storm_db
    label: Storm Depth (dB)
    dtype: real
    default: '16'
    hide: ${ 'none' if model in ['storm'] else 'all' }
-   id: storm_s
    label: Storm Length (s)
    dtype: real
    default: '300'
    hide: ${ 'none' if model in ['storm'] else 'all' }
-   id: exceedance_file
    label: Exceedance File
    dtype: file_open
    default: ''
    hide: ${ 'part' if model in ['storm', 'rain'] else 'all' }
-   id: scintillation_db
    label: Scintillation (dB)
    dtype: real
    default: '0.1'
    hide: ${ 'none' if model in ['storm', 'rain'] else 'all' }
-   id: corner_hz
    label: Scintillation Corner (Hz)
    dtype: real
    default: '0.1'
    hide: ${ 'part' if model in ['storm', 'rain'] else 'all' }
-   id: trace_file
    label: Trace File
    dtype: file_open
    default: ''
    hide: ${ 'none' if model in ['trace'] else 'all' }
-   id: trace_settings
    label: Trace Settings
    dtype: raw
    default: dict()
    hide: ${ 'part' if model in ['trace'] else 'all' }
-   id: fade
    label: Fade
    dtype: raw
    default: None
    hide: ${ 'none' if model in ['object'] else 'all' }
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: esn0_db
    label: Clear-Sky Es/N0 (dB)
    dtype: real
    default: '12'
-   id: attenuation_db
    label: Extra Attenuation (dB)
    dtype: real
    default: '0'
-   id: samples_per_symbol
    label: Samples per Symbol
    dtype: real
    default: '1'
-   id: signal_power
    label: Signal Power
    dtype: real
    default: '1.0'
    hide: part
-   id: coherent
    label: Apply
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Magnitude and phase, Magnitude only]
    hide: part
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
- ${ sample_rate > 0 }
- ${ seed >= 0 }
- ${ model != 'two_state' or (depth_db >= 0 and mean_clear_s > 0 and mean_fade_s > 0) }
- ${ model != 'rayleigh' or (doppler_hz >= 0 and k_factor >= 0) }
- ${ model != 'storm' or (storm_db >= 0 and storm_s > 0) }
- ${ model not in ('storm', 'rain') or (0 <= scintillation_db <= 5 and corner_hz > 0) }
- ${ model != 'trace' or len(trace_file) > 0 }
- ${ samples_per_symbol >= 1 }
- ${ signal_power > 0 }

templates:
    imports: from gnuradio import afec
    make: |-
        afec.fading_channel(
        % if model == 'awgn':
            afec.fades.awgn(),
        % elif model == 'two_state':
            afec.fades.two_state(${depth_db}, ${mean_clear_s}, ${mean_fade_s}, seed=${seed}),
        % elif model == 'rayleigh':
            afec.fades.rayleigh(${doppler_hz}, ${k_factor}, seed=${seed}),
        % elif model == 'trace':
            afec.fades.read_trace(${trace_file}, **${trace_settings}),
        % elif model == 'object':
            ${fade},
        % else:
            afec.fades.rain(
        % if exceedance_file not in ("''", '""', ''):
                afec.fades.read_exceedance(${exceedance_file}),
        % endif
        % if model == 'storm':
                storm_db=${storm_db}, storm_s=${storm_s},
        % endif
                scintillation_db=${scintillation_db}, corner_hz=${corner_hz}, seed=${seed}),
        % endif
            esn0_db=${esn0_db}, sample_rate=${sample_rate},
            samples_per_symbol=${samples_per_symbol}, seed=${seed},
            signal_power=${signal_power}, coherent=${coherent})
        self.${id}.set_attenuation_db(${attenuation_db})
    callbacks:
    - set_esn0_db(${esn0_db})
    - set_attenuation_db(${attenuation_db})

documentation: |-
    Multiplies the input by a fade's gain and adds Gaussian noise. Time is counted in samples, so a seed gives the same output at any speed.

    Two-state starts clear and stays in each state for a random time. Rayleigh has a mean power of 1, and is Rician with a K factor (a ratio, not dB) above 0. A rain storm rises to its depth and clears within its length; long-term rain is as rare as real rain. Both take a site's statistics from a CSV of attenuation_db and percent_exceeded, or use a typical Ka-band site. A trace is a log of time and attenuation, SNR or level; its fall below clear sky is replayed. Trace Settings takes the keywords of afec.fades.read_trace, such as dict(quantity='level', start=60). A Fade object is any expression that gives one, such as afec.fades.trace([0, 60], [0, 20]).

    Es/N0 holds at a gain of 1, for an input whose mean |x|^2 is Signal Power. Es/N0 and Extra Attenuation may change while running.

    Tags, every 10 ms but at least 1,024 samples apart:
    afec_true_esn0_db: Es/N0 after the fade and the extra attenuation.
    afec_true_gain: the complex gain applied to that sample.

file_format: 1
