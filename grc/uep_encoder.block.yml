id: uep_encoder
label: UEP Encoder
category: '[UEP]/Coding'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
  options: ['uep.load("v2x45")', 'uep.load("road45")', 'uep.load("steady45")', 'uep.load("targets45")', 'uep.load("paper45")']
  option_labels: [v2x45, road45, steady45, targets45, paper45]

inputs:
- {domain: stream, dtype: int, label: id}

outputs:
- {domain: stream, dtype: byte, label: bits}

asserts:
- ${ isinstance(code, uep.Codebook) }

templates:
  imports: from gnuradio import uep
  make: uep.encoder(${code})

documentation: |-
  Turns each message id into its codeword: n bytes of 0 or 1.

  An id out of range is counted and logged. The message named idle is sent in its place; a code \
  with no such message skips it.

  Code: the id of a UEP Codebook or UEP Tag + BCH Baseline variable.

file_format: 1
