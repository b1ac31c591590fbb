id: afec_report_sender
label: Report Sender
category: '[AFEC]'
flags: [python]

parameters:
- id: address
  label: Address
  dtype: string
  default: 127.0.0.1:24120
- id: key_file
  label: Key File
  dtype: file_open
  default: ''
  hide: ${ 'none' if key_file else 'part' }

inputs:
- domain: message
  id: reports

asserts:
- ${ address.rpartition(':')[2].isdigit() and 0 < int(address.rpartition(':')[2]) < 65536 }

templates:
  imports: from gnuradio import afec
  make: afec.report_sender(${address}, key_file=${key_file})

documentation: |-
  Sends a receiver's reports over UDP to a Report Receiver, in the transmitter's flowgraph.

  Address is the Report Receiver's: PORT, HOST:PORT or [IPV6]:PORT.
  Key File holds a shared key of 16 characters or more. Without one the key is the environment variable AFEC_KEY, if that is set.

  reports: from a Receiver or a Deframer. Malformed messages are counted and dropped.

  A Function Probe can read answered, which is true once a Report Receiver with the same key has replied.

file_format: 1
