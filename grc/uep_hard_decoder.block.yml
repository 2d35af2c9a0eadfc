id: uep_hard_decoder
label: UEP Hard Decoder
category: '[UEP]/Coding'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
  options: ['uep.load("v2x45")', 'uep.load("road45")', 'uep.load("steady45")', 'uep.load("targets45")', 'uep.load("paper45")']
  option_labels: [v2x45, road45, steady45, targets45, paper45]
- id: min_confidence
  label: Min. confidence (bits)
  dtype: raw
  default: 'None'
- id: ports
  label: Outputs
  dtype: enum
  default: '1'
  options: ['1', '2', '3', '4']
  option_labels: [Id, 'Id, level', 'Id, level, distance', 'Id, level, distance, confidence']
  hide: part

inputs:
- {domain: stream, dtype: byte, label: bits}

outputs:
- {domain: stream, dtype: int, label: id}
- domain: stream
  dtype: int
  label: level
  hide: ${ int(ports) < 2 }
- domain: stream
  dtype: int
  label: distance
  hide: ${ int(ports) < 3 }
- domain: stream
  dtype: float
  label: confidence
  hide: ${ int(ports) < 4 }

asserts:
- ${ isinstance(code, uep.Codebook) }
- ${ min_confidence is None or -1e30 < min_confidence < 1e30 }

templates:
  imports: from gnuradio import uep
  make: uep.hard_decoder(${code}, ${min_confidence})
  callbacks:
  - set_min_confidence(${min_confidence})

documentation: |-
  Turns each n bytes of 0 or 1 into the id of the nearest codeword. With a baseline for its code, \
  it reads the tag and runs the BCH decoder.

  Outputs adds ports for the level, the distance in bits to the chosen word, and the confidence.

  Code: the id of a UEP Codebook or UEP Tag + BCH Baseline variable.
  Min. confidence: frames under it give id -1. Confidence is the level's distance less twice the \
  frame's, so 1 passes just what lies within the guaranteed radius. None rejects nothing. May \
  change while running.

file_format: 1
