id: afec_transceiver
label: Transceiver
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
- id: override
  label: Override
  dtype: string
  default: auto
  hide: ${ 'part' if override == 'auto' else 'none' }
- id: margin_db
  label: Fixed Margin (dB)
  dtype: raw
  default: None
  hide: ${ 'part' if margin_db is None else 'none' }
- id: symbol_rate
  label: Symbol Rate
  dtype: real
  default: '250e3'
- id: samples_per_symbol
  label: Samples per Symbol
  dtype: int
  default: '2'
- id: rolloff
  label: Roll-off
  dtype: real
  default: '0.35'
  hide: ${ 'part' if rolloff == 0.35 else 'none' }
- id: frame_symbols
  label: Frame Symbols
  dtype: int
  default: '8192'
  hide: ${ 'part' if frame_symbols == 8192 else 'none' }
- id: clock
  label: Clock
  dtype: enum
  default: received
  options: [received, computer]
  option_labels: [Received samples, Computer]
- id: lead_s
  label: Lead (s)
  dtype: raw
  default: None
  hide: ${ 'part' if lead_s is None else 'none' }
- id: key_file
  label: Key File
  dtype: file_open
  default: ''
- id: max_delay_s
  label: Max Delay (s)
  dtype: raw
  default: 'None'
- id: ip_flows
  label: Queue
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [IP flows take turns, Keep the order]
  hide: ${ 'part' if ip_flows else 'none' }
- id: latency_s
  label: Latency (s)
  dtype: raw
  default: 'None'
  hide: ${ 'all' if reliable else 'part' if latency_s is None else 'none' }
- id: reliable
  label: Resend Losses
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if reliable else 'part' }
- id: time_limit_s
  label: Give Up After (s)
  dtype: real
  default: '120'
  hide: ${ 'part' if reliable else 'all' }

inputs:
- domain: stream
  dtype: complex
- domain: message
  id: pdus_in
  optional: true

outputs:
- domain: stream
  dtype: complex
- domain: message
  id: pdus_out
  optional: true
- domain: message
  id: reports
  optional: true
- domain: message
  id: decisions
  optional: true

asserts:
- ${ 1024 <= frame_symbols <= 65536 and frame_symbols % 128 == 0 }
- ${ plan or ':' in ladder or ladder.strip().lower() in afec.control.LADDERS }
- ${ afec.control.check_ladder('qpsk' if plan else ladder, frame_symbols, override) }
- ${ margin_db is None or -20 <= margin_db <= 60 }
- ${ symbol_rate >= 1 }
- ${ 2 <= samples_per_symbol <= 256 }
- ${ 0.1 <= rolloff <= 1 }
- ${ lead_s is None or 0 <= lead_s <= 3600 }
- ${ max_delay_s is None or 0.001 <= max_delay_s <= 3600 }
- ${ time_limit_s > 0 }

templates:
  imports: from gnuradio import afec
  make: |-
    afec.transceiver(
        ${ladder}, plan=${plan}, override=${override}, margin_db=${margin_db},
        symbol_rate=${symbol_rate}, samples_per_symbol=${samples_per_symbol},
        rolloff=${rolloff}, frame_symbols=${frame_symbols}, clock='${clock}', lead_s=${lead_s},
        key_file=${key_file}, max_delay_s=${max_delay_s}, ip_flows=${ip_flows},
        latency_s=${latency_s}, reliable=${reliable}, time_limit_s=${time_limit_s})
  callbacks:
  - self.${id}.controller.set_override(${override})

documentation: |-
  One end of a two-way link. Each direction adapts by itself, and its reports ride in the other direction's frames. For IP, join its message ports to a TUNTAP PDU block.

  Ladder, Plan File, Override: as on the Rate Controller, for the direction that this end sends.
  Fixed Margin: None lets the margin set itself.
  Clock: what times the frames. Received samples suits one full-duplex radio, and two Transceivers joined in a simulation. Computer suits two separate radios, and sockets or pipes.
  Lead: how long before the radio needs it a frame is made. None means 1.25 frames, and at least 30 ms. Raise it if the radio runs dry.
  Key File: with the same key at both ends, forged, replayed and reflected frames are refused. Nothing is encrypted. Without a key, anyone on the frequency can inject PDUs.
  Max Delay: PDUs are dropped rather than wait longer than this. None is 0.5 s, or 2 s if losses are resent without limit.
  Queue: IP connections take turns, so that a download does not delay a ping. Choose Keep the order for PDUs that are not IP.
  Latency: how long data may take beyond the path's own delay, to get through a fade. None is 1 s if a Rate Controller adapts the link, and otherwise 0.
  Resend Losses: resend with no limit on the latency, and end when nothing has been confirmed for a time.

  in: received samples, at Symbol Rate times Samples per Symbol.
  pdus_in: PDUs of bytes to send.
  out: samples to send, whose I and Q never exceed 1.
  pdus_out: the PDUs that arrived.
  reports: on the direction that this end receives, as from a Deframer.
  decisions: on the direction that this end sends, as from a Rate Controller.

file_format: 1
