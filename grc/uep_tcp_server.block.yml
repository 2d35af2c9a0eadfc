id: uep_tcp_server
label: UEP TCP Server
category: '[UEP]/Link'
flags: [python]

parameters:
- id: port
  label: Port
  dtype: int
  default: '52001'
- id: host
  label: Host
  dtype: string
  default: 127.0.0.1

inputs:
- {domain: message, id: send, optional: true}

outputs:
- {domain: message, id: lines, optional: true}

asserts:
- ${ 0 <= port <= 65535 }
- ${ len(host) > 0 }

templates:
  imports: from gnuradio import uep
  make: uep.tcp_server(${port}, ${host})

documentation: |-
  Lines of text to and from other programs. No client can stall or end the others.

  To take commands, connect lines to a UEP Transmitter's commands, and its answers to send. Each \
  client then gets an answer to each of its lines, such as 'ok brake'.
  To give commands out, connect a UEP Receiver's json to send. Every client gets every line.

  Host: 127.0.0.1 serves this computer alone, and 0.0.0.0 the whole network. Whoever can reach \
  the port can send commands.

file_format: 1
