id: uep_receiver
label: UEP Receiver
category: '[UEP]/Link'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
  options: ['uep.load("v2x45")', 'uep.load("road45")', 'uep.load("steady45")', 'uep.load("targets45")', 'uep.load("paper45")']
  option_labels: [v2x45, road45, steady45, targets45, paper45]
# GRC shows an exception's own words from a parameter's type, but not from an assertion.
- id: code_check
  label: Code
  dtype: ${ uep_companion.check_together(code) or 'string' }
  hide: all
- id: samp_rate
  label: Sample rate (Hz)
  dtype: real
  default: samp_rate
- id: symbol_rate
  label: Symbol rate (Bd)
  dtype: real
  default: '6000'
- id: min_confidence
  label: Min. confidence (nats)
  dtype: raw
  default: '5.0'
- id: false_budget
  label: False commands / idle slot
  dtype: real
  default: '1e-7'
  hide: part
- id: look_back
  label: Decode before first header
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: lamps
  label: Lamps at once
  dtype: int
  default: '1'
  options: ['1', '2', '3', '4']
  hide: ${ 'part' if lamps == 1 else 'none' }
- id: traces
  label: Stream outputs
  dtype: int
  default: '0'
  options: ['0', '1', '2']
  option_labels: [None, Cleaned samples, Cleaned samples and symbols]
  hide: part

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: float, label: cleaned, hide: '${ traces < 1 }'}
- {domain: stream, dtype: float, label: symbols, hide: '${ traces < 2 }'}
- {domain: message, id: commands, optional: true}
- {domain: message, id: status, optional: true}
- {domain: message, id: json, optional: true}

asserts:
- ${ isinstance(code, uep.Codebook) or (isinstance(code, (list, tuple)) and all(isinstance(each, uep.Codebook) for each in code)) }
- ${ symbol_rate > 0 }
- ${ samp_rate >= 2 * symbol_rate }
- ${ min_confidence is None or -1e30 < min_confidence < 1e30 }
- ${ 1e-30 <= false_budget <= 1 }
- ${ 1 <= lamps <= 4 }

templates:
  imports: |-
    from gnuradio import uep
    from gnuradio.uep import companion as uep_companion
  make: |-
    uep.receiver(${code}, ${samp_rate}, ${symbol_rate}, ${min_confidence},
        false_budget=${false_budget}, look_back=${look_back}, lamps=${lamps})
  callbacks:
  - set_min_confidence(${min_confidence})
  - set_false_budget(${false_budget})

documentation: |-
  Photodiode samples in, commands out. It removes ambient light and other lamps, finds timing, \
  gain, polarity and ISI by itself, and decodes softly. A command with copies is given once.

  commands: a dictionary with id, message, value (if it has one), level, level_index, time (s), \
  confidence (nats), snr_db, codebook (the sender's fingerprint), address (nil in on-air format 1) \
  and lamp, a number that stays the same while the lamp is in view. frame_time, slot and press_end \
  say where it was on the air.
  json: the same as one line of JSON in a PDU. Connect this, not commands, to a UEP TCP Server.
  status: a dictionary with state (searching, locked or mismatch), codebook, preset, time, \
  lamp, lamps, another_lamp (one is in view that is not followed), snr_db, swing, isi, \
  clock_ppm, jitter, input_mean, input_level, clipping, interferers, slots, overdue, counted_until and \
  unreadable, which counts the slots in which a command may have been lost. The state is mismatch, \
  and no commands come, if the sender has another codebook. A sender is not found at all if no code \
  here has its on-air format.
  cleaned: the input without other lamps and steady light, for an eye diagram. Above 12 samples a \
  symbol it is decimated by ceil(samples a symbol / 12).
  symbols: one float a symbol of the strongest lamp, for a histogram. Dark is 0 and lit is 1.

  Code: the id of a UEP Codebook variable with the sender's words, or a list such as [new, old] \
  while lamps are being upgraded. Each header says which one applies.
  Min. confidence: the least log odds over the next word at which a command is given. None turns \
  off every check, the budget too. May change while running.
  False commands / idle slot: the budget, which holds at every SNR. May change while running.
  Decode before first header: for a recording that starts within a frame.
  Lamps at once: the most senders to follow on this photodiode. Each more costs processor time.

file_format: 1
