id: uep_gca_sink
label: UEP GCA Sink
category: '[UEP]/Measurement'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
  options: ['uep.load("v2x45")', 'uep.load("road45")', 'uep.load("steady45")', 'uep.load("targets45")', 'uep.load("paper45")']
  option_labels: [v2x45, road45, steady45, targets45, paper45]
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
- id: max_delay
  label: Find delay up to
  dtype: int
  default: '0'
  hide: ${ 'none' if max_delay else 'part' }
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
- ${ 0 <= max_delay <= 10000 }

templates:
  imports: from gnuradio import uep
  make: uep.gca_sink(${code}, ${max_errors}, ${max_frames}, ${report_every}, ${every_level}, ${max_delay})

documentation: |-
  Group classification accuracy for each level: the share of its frames decoded into that level. \
  It warns if the sent and the decoded ids look unrelated.

  The stats port gives a dictionary of lists by level: level, frames, errors, and ber, mer and \
  gca, each with _low and _high for its 95% interval. Any message on reset clears the counts.

  Code: the id of a UEP Codebook or UEP Tag + BCH Baseline variable.
  Stop after errors: end at this many frames that miss their level, in all or on every level; 0 \
  means never.
  Stop after frames: 0 means never.
  Find delay up to: look this many frames either way for frames that a modem has added or lost, \
  and leave them out. With 0 the ids are paired as they come.
  Report every: 0 reports only at the end.

file_format: 1
