id: afec_fading_source
label: Fading Source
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
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: ${ 'part' if model in ['two_state', 'rayleigh', 'storm', 'rain'] else 'all' }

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

templates:
    imports: from gnuradio import afec
    make: |-
        afec.fading_source(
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
            sample_rate=${sample_rate})

documentation: |-
    Puts out a fade's complex voltage gain: the one that a Fading Channel with the same model and seed applies.

    Two-state starts clear and stays in each state for a random time. Rayleigh has a mean power of 1, and is Rician with a K factor (a ratio, not dB) above 0. A rain storm rises to its depth and clears within its length; long-term rain is as rare as real rain. Both take a site's statistics from a CSV of attenuation_db and percent_exceeded, or use a typical Ka-band site. A trace is a log of time and attenuation, SNR or level; its fall below clear sky is replayed. Trace Settings takes the keywords of afec.fades.read_trace, such as dict(quantity='level', start=60). A Fade object is any expression that gives one, such as afec.fades.trace([0, 60], [0, 20]).

    Tags, every 10 ms but at least 1,024 samples apart:
    afec_true_gain: that sample's value.

file_format: 1
