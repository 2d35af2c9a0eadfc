id: uep_ids_to_commands
label: UEP Ids to Commands
category: '[UEP]/Coding'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
  options: ['uep.load("v2x45")', 'uep.load("road45")', 'uep.load("steady45")', 'uep.load("targets45")', 'uep.load("paper45")']
  option_labels: [v2x45, road45, steady45, targets45, paper45]
- id: skip_idle
  label: Skip idle
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'part' if skip_idle else 'none' }

inputs:
- {domain: stream, dtype: int}

outputs:
- {domain: message, id: commands, optional: true}
- {domain: message, id: json, optional: true}

asserts:
- ${ isinstance(code, uep.Codebook) }

templates:
  imports: from gnuradio import uep
  make: uep.ids_to_commands(${code}, ${skip_idle})

documentation: |-
  A decoder's ids in, named commands out. A rejected frame gives nothing.

  commands: a dictionary with id, message, value (if it has one), level, level_index and frame, \
  the id's place in the stream.
  json: the same as one line of JSON in a PDU, for a UEP TCP Server or a ZMQ sink.

  Messages have no back pressure, so put a Throttle in a flowgraph that has no hardware.

  Code: the id of the decoder's UEP Codebook variable.
  Skip idle: give nothing for the message named idle.

file_format: 1
