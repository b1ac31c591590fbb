id: afec_rate_controller
label: Rate Controller
category: '[AFEC]'

parameters:
- id: ladder
  label: Ladder
  dtype: string
  default: default
  options: [default, qpsk, hamming, khan, satorius-conv, satorius-turbo, satorius-turbo78, block]
  hide: ${ 'all' if plan else 'none' }
- id: plan
  label: Plan File
  dtype: file_open
  default: ''
  hide: ${ 'none' if plan else 'part' }
- id: delay_s
  label: Loop Delay (s)
  dtype: real
  default: '0.25'
- id: override
  label: Override
  dtype: string
  default: auto
  hide: ${ 'part' if override == 'auto' else 'none' }
- id: margin
  label: Margin
  dtype: enum
  default: automatic
  options: [automatic, fixed]
  option_labels: [Self-setting, Fixed]
  hide: ${ 'all' if plan else 'none' }
- id: margin_db
  label: Margin (dB)
  dtype: real
  default: '1'
  hide: ${ 'none' if margin == 'fixed' and not plan else 'all' }
- id: objective
  label: Objective
  dtype: enum
  default: automatic
  options: [automatic, loss, goodput]
  option_labels: [Goodput if losses are resent, Loss within target, Most goodput]
  hide: ${ 'none' if margin == 'automatic' and not plan else 'all' }
- id: target_fer
  label: Target Frame Loss
  dtype: real
  default: '3e-4'
  hide: ${ 'part' if margin == 'automatic' and objective != 'goodput' and not plan else 'all' }
- id: hysteresis_db
  label: Hysteresis (dB)
  dtype: raw
  default: None
  hide: part
- id: hold_s
  label: Hold (s)
  dtype: raw
  default: None
  hide: part
- id: predictor
  label: Predictor
  dtype: string
  default: auto
  options: [auto, last, kalman, ar, subspace]
- id: measure
  label: Measure
  dtype: enum
  default: esn0
  options: [esn0, errors]
  option_labels: [Es/N0 estimate, Corrected errors]
  hide: ${ 'part' if measure == 'esn0' else 'none' }
- id: soft
  label: Decoder Input
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [Hard, Soft]
  hide: ${ 'all' if plan or ':' in ladder or '=' in ladder.split('(')[0] or ladder in afec.control.LADDERS else 'none' }
- id: frame_symbols
  label: Frame Symbols
  dtype: int
  default: '8192'
  hide: ${ 'part' if frame_symbols == 8192 else 'none' }

inputs:
- domain: message
  id: reports
  optional: true
- domain: message
  id: override
  optional: true
- domain: message
  id: snr
  optional: true

outputs:
- domain: message
  id: decisions
  optional: true

asserts:
- ${ 1024 <= frame_symbols <= 65536 and frame_symbols % 128 == 0 }
- ${ afec.control.check_ladder('qpsk' if plan else ladder, frame_symbols, override) }
- ${ predictor.lower() in afec.control.PREDICTORS }
- ${ not plan or measure == 'esn0' }
- ${ 0 <= delay_s <= 3600 }
- ${ -20 <= margin_db <= 60 }
- ${ 1e-6 <= target_fer <= 0.5 }
- ${ hysteresis_db is None or 0 <= hysteresis_db <= 30 }
- ${ hold_s is None or 0 <= hold_s <= 3600 }

templates:
  imports: from gnuradio import afec
  make: |-
    afec.rate_controller(
        ${ladder}, delay_s=${delay_s}, frame_symbols=${frame_symbols},
        plan=${plan}, override=${override},
        margin_db=${margin_db if margin == 'fixed' and not plan() else None},
        objective=${None if plan() or objective == 'automatic' else repr(str(objective))},
        target_fer=${None if plan() or target_fer() == 3e-4 else target_fer},
        hysteresis_db=${hysteresis_db}, hold_s=${hold_s}, predictor=${predictor},
        measure='${measure}', soft=${True if soft == 'True' else None})
  callbacks:
  - self.${id}.set_override(${override})
  # A plan keeps its own margin. A callback cannot be empty, so it then repeats the one above.
  - |-
    % if plan():
    self.${id}.set_override(${override})\
    % else:
    self.${id}.set_margin_db(${margin_db if margin == 'fixed' else None})\
    % endif

documentation: |-
  Answers each of a Deframer's reports with the rung to use. It learns how the channel moves and what each rung really needs, and takes the rung of best expected value. With no signal it takes the strongest rung. When reports stop, so do its decisions, and the Framer falls back to that rung after its own time-out.

  Ladder: one from the menu, or rungs between commas, each with an optional threshold in dB, as in bpsk:g2412,qpsk:h74@9.5. For an Adaptive Encoder, bare codes, as in g2412,h74,secded7264. For any other modem, options as label=rate@dB, as in slow=1/2@4,fast=3@15.
  Decoder Input: whether the Adaptive Decoder gets LLRs. With them, each code works about 2 dB lower.
  Frame Symbols: for bare codes, roughly the coded bits in a packet.
  Plan File: a saved link plan, which replaces the ladder and the margin. It needs the Es/N0 estimate, and its own Frame Symbols.
  Loop Delay: from the end of a report's last frame to the first frame that its answer affects. The prediction looks this far ahead, and a Framer in lockstep obeys it exactly.
  Override: auto, or a rung to hold, such as qpsk:v27. It may change while running.
  Margin: a self-setting one serves the Objective. A fixed one takes the fastest rung whose threshold the prediction clears by that much, and may change while running.
  Objective: the most goodput within the Target Frame Loss, or the most goodput whatever is lost. By default it is the second on a reliable stream, unless you change the target.
  Hysteresis, Hold: a step up goes only to a rung that has been clear by this much for this long. None means 0.15 dB and 0.3 s with a fixed margin, and next to nothing otherwise.
  Predictor: auto picks by recent record.
  Measure: Corrected errors suits a Deframer with hard decoding.

  reports: from a Deframer, a Receiver, an Adaptive Decoder or a Report Receiver. A dictionary of your own needs only esn0_db, or else bits and bits_corrected.
  snr: a plain number in dB, as from MPSK SNR Estimator Probe, timed by the computer's clock.
  override: auto or a rung, as a symbol or as the value of a pair.
  decisions: for a Framer, a Transmitter or an Adaptive Encoder, dictionaries of rung, fallback, time_s, until_s and reason, with predicted_db, margin_db and expected_loss while there is a signal. They also pass on what a report says is missing.

  A Function Probe can read rung, reason, esn0_db, predicted_db and margin_db.

file_format: 1
