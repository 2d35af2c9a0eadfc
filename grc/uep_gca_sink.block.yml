id: uep_gca_sink
label: UEP GCA Sink
category: '[UEP]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: 'uep.load("v2x45")'
- id: max_errors
  label: Stop after errors
  dtype: int
  default: '0'
  hide: ${ 'none' if max_errors else 'part' }
- id: every_level
  label: On every level
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if max_errors else 'all' }
- id: max_frames
  label: Stop after frames
  dtype: int
  default: '0'
  hide: ${ 'none' if max_frames else 'part' }
- id: report_every
  label: Report every (frames)
  dtype: int
  default: '10000'
  hide: part

inputs:
- {domain: stream, dtype: int, label: sent}
- {domain: stream, dtype: int, label: decoded}
- {domain: message, id: reset, optional: true}

outputs:
- {domain: message, id: stats, optional: true}

asserts:
- ${ isinstance(code, uep.Codebook) }
- ${ max_errors >= 0 }
- ${ max_frames >= 0 }
- ${ report_every >= 0 }

templates:
  imports: from gnuradio import uep
  make: uep.gca_sink(${code}, ${max_errors}, ${max_frames}, ${report_every}, ${every_level})

documentation: |-
  Group classification accuracy for each level: the share of its frames decoded into that level. \
  The two inputs need no delay to match them.

  The stats port gives a dictionary of lists by level: level, frames, errors, and ber, mer and \
  gca, each with _low and _high for its 95% interval. Any message on reset clears the counts.

  Code: the id of a UEP Codebook or UEP Tag + BCH Baseline variable.
  Stop after errors: end at this many frames that miss their level, in all or on every level; 0 \
  means never.
  Stop after frames: 0 means never.
  Report every: 0 reports only at the end.

file_format: 1
