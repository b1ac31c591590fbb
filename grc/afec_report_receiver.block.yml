id: afec_report_receiver
label: Report Receiver
category: '[AFEC]'
flags: [python]

parameters:
- id: address
  label: Listen At
  dtype: string
  default: 127.0.0.1:24120
- id: key_file
  label: Key File
  dtype: file_open
  default: ''
  hide: ${ 'none' if key_file else 'part' }

outputs:
- domain: message
  id: reports

asserts:
- ${ address.rpartition(':')[2].isdigit() and int(address.rpartition(':')[2]) < 65536 }

templates:
  imports: from gnuradio import afec
  make: afec.report_receiver(${address}, key_file=${key_file})

documentation: |-
  Takes reports over UDP from a Report Sender, in the receiver's flowgraph.

  Listen At is PORT, HOST:PORT or [IPV6]:PORT. A port alone is on the loopback interface; 0.0.0.0:PORT admits other hosts, and should have a key.
  Key File holds a shared key of 16 characters or more. Without one the key is the environment variable AFEC_KEY, if that is set.

  reports: for a Rate Controller. Datagrams that are malformed, replayed or made with another key are dropped.

  The block never ends by itself, so its flowgraph runs until it is stopped.

file_format: 1
