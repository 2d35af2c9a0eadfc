id: uep_soft_decoder
label: UEP Soft Decoder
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
- id: isi
  label: ISI coefficient h
  dtype: real
  default: '0.0'
  hide: ${ 'all' if llr and not isi else 'none' }
- id: edge
  label: Edge intensity
  dtype: real
  default: '0.5'
  hide: ${ 'all' if llr else 'part' }
- id: min_confidence
  label: Min. confidence
  dtype: raw
  default: 'None'
- id: ports
  label: Outputs
  dtype: enum
  default: '1'
  options: ['1', '2', '3']
  option_labels: [Id, 'Id, level', 'Id, level, confidence']
  hide: part

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: int, label: id}
- domain: stream
  dtype: int
  label: level
  hide: ${ int(ports) < 2 }
- domain: stream
  dtype: float
  label: confidence
  hide: ${ int(ports) < 3 }

asserts:
- ${ isinstance(code, uep.Codebook) }
- ${ abs(isi) <= 10 }
- ${ not (llr and isi) }
- ${ abs(edge) <= 10 }
- ${ min_confidence is None or -1e30 < min_confidence < 1e30 }

templates:
  imports: from gnuradio import uep
  make: uep.soft_decoder(${code}, ${isi}, ${edge}, ${min_confidence}, llr=${llr})
  callbacks:
  - set_isi(${isi})
  - set_edge(${edge})
  - set_min_confidence(${min_confidence})

documentation: |-
  Decodes n samples into the id of the word with the least squared distance less its level's \
  favour. Without favours that is maximum likelihood. A frame that holds NaN gives id -1.

  Outputs adds ports for the level and the confidence.

  Code: the id of a UEP Codebook or UEP Tag + BCH Baseline variable.
  Input: intensities (dark 0, lit 1), or LLRs or other soft bits of any scale, positive for 1. A \
  frame of LLRs is first scaled to the size of a clean word, and gives id -1 if all are 0.
  ISI coefficient h: the channel's, as in UEP VLC-ISI Channel. It must be 0 for LLRs.
  Edge intensity: what is assumed beside each frame.
  Min. confidence: frames under it give id -1. Confidence is the winner's lead over the \
  runner-up; a clean word leads by their distance in bits. None rejects nothing.
  The last three may change while running.

file_format: 1
