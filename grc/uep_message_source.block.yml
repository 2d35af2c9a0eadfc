id: uep_message_source
label: UEP Message Source
category: '[UEP]/Coding'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
  options: ['uep.load("v2x45")', 'uep.load("road45")', 'uep.load("steady45")', 'uep.load("targets45")', 'uep.load("paper45")']
  option_labels: [v2x45, road45, steady45, targets45, paper45]
- id: mix
  label: Level weights
  dtype: real_vector
  default: '[]'
- id: seed
  label: Seed
  dtype: int
  default: '0'
- id: count
  label: 'Messages (0 = endless)'
  dtype: int
  default: '0'

outputs:
- {domain: stream, dtype: int, label: id}

asserts:
- ${ isinstance(code, uep.Codebook) }
- ${ len(mix) in (0, len(code.levels)) }
- ${ len(mix) == 0 or (min(mix) >= 0 and sum(mix) > 0) }
- ${ seed >= 0 }
- ${ count >= 0 }

templates:
  imports: from gnuradio import uep
  make: uep.message_source(${code}, ${mix}, ${seed}, ${count})
  callbacks:
  - set_mix(${mix})

documentation: |-
  Seeded random message ids.

  Code: the id of a UEP Codebook or UEP Tag + BCH Baseline variable.
  Level weights: one weight a level, least important first; empty gives every level an equal \
  share. May change while running.
  Messages: the stream ends after this many.

file_format: 1
