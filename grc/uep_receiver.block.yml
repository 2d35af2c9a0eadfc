id: uep_receiver
label: UEP Receiver
category: '[UEP]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: 'uep.load("v2x45")'
- id: samp_rate
  label: Sample rate (Hz)
  dtype: real
  default: '48000'
- id: symbol_rate
  label: Symbol rate (Bd)
  dtype: real
  default: '6000'
- id: min_confidence
  label: Min. confidence (nats)
  dtype: raw
  default: '5.0'

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: message, id: commands, optional: true}
- {domain: message, id: status, optional: true}

asserts:
- ${ isinstance(code, uep.Codebook) }
- ${ symbol_rate > 0 }
- ${ samp_rate >= 2 * symbol_rate }
- ${ min_confidence is None or -1e30 < min_confidence < 1e30 }

templates:
  imports: from gnuradio import uep
  make: uep.receiver(${code}, ${samp_rate}, ${symbol_rate}, ${min_confidence})
  callbacks:
  - set_min_confidence(${min_confidence})

documentation: |-
  Photodiode samples in, commands out. It removes ambient light and hum, finds timing, gain, \
  polarity and ISI by itself, and decodes softly.

  commands: a dictionary with id, message, level, level_index, time (s), confidence (nats) and \
  snr_db.
  status: a dictionary with state (searching, locked or mismatch), time, snr_db, swing, isi and \
  clock_ppm. The state is mismatch, and no commands come, if the sender has another codebook.

  Code: the id of a UEP Codebook variable with the sender's words.
  Min. confidence: the least log odds at which a command is given. None rejects nothing. May \
  change while running.

file_format: 1
