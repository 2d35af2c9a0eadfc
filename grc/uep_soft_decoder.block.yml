id: uep_soft_decoder
label: UEP Soft Decoder
category: '[UEP]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: 'uep.load("v2x45")'
- id: isi
  label: ISI coefficient h
  dtype: real
  default: '0.0'
- id: edge
  label: Edge intensity
  dtype: real
  default: '0.5'
  hide: part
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
- ${ abs(edge) <= 10 }
- ${ min_confidence is None or -1e30 < min_confidence < 1e30 }

templates:
  imports: from gnuradio import uep
  make: uep.soft_decoder(${code}, ${isi}, ${edge}, ${min_confidence})
  callbacks:
  - set_isi(${isi})
  - set_edge(${edge})
  - set_min_confidence(${min_confidence})

documentation: |-
  Maximum-likelihood decoding of n intensities (dark 0, lit 1) into a message id. A frame that \
  holds NaN gives id -1.

  Outputs adds ports for the level and the confidence.

  Code: the id of a UEP Codebook or UEP Tag + BCH Baseline variable.
  ISI coefficient h: the channel's, as in UEP VLC-ISI Channel.
  Edge intensity: what is assumed beside each frame.
  Min. confidence: frames under it give id -1. Confidence is the runner-up's squared distance less \
  the winner's; over 2 sigma^2, their log odds. None rejects nothing.
  The last three may change while running.

file_format: 1
