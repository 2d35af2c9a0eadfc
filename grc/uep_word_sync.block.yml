id: uep_word_sync
label: UEP Word Sync
category: '[UEP]/Coding'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
  options: ['uep.load("v2x45")', 'uep.load("road45")', 'uep.load("steady45")', 'uep.load("targets45")', 'uep.load("paper45")']
  option_labels: [v2x45, road45, steady45, targets45, paper45]
- id: llr
  label: Input
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Intensities, LLRs]
- id: resolve_inversion
  label: Resolve inversion
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'part' if resolve_inversion else 'none' }
- id: threshold
  label: Threshold
  dtype: raw
  default: 'None'
  hide: ${ 'part' if threshold is None else 'none' }

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ isinstance(code, uep.Codebook) }
- ${ threshold is None or -1e30 < threshold < 1e30 }

templates:
  imports: from gnuradio import uep
  make: uep.word_sync(${code}, ${llr}, ${resolve_inversion}, ${threshold})
  callbacks:
  - set_threshold(${threshold})

documentation: |-
  Finds where words begin from the code itself, and follows slips. Put it between any modem or \
  filter and the decoder. One float a symbol goes in, and the same come out in whole words.

  The first word has a word_lock tag, and the first after a slip or an inversion a word_slip tag. \
  Nothing comes out until a boundary is found; the console says why if none is.

  Code: the id of a UEP Codebook or UEP Tag + BCH Baseline variable.
  Input: intensities (dark 0, lit 1), or soft bits of any scale, positive for 1.
  Resolve inversion: turn an inverted signal upright, as after a Costas loop. A code that holds \
  the complement of each of its words cannot show this.
  Threshold: symbols over it are ones. None means 0.5 for intensities and 0 for LLRs. Under ISI, \
  use 0.5 + h. May change while running.

file_format: 1
