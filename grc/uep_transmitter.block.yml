id: uep_transmitter
label: UEP Transmitter
category: '[UEP]/Link'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
  options: ['uep.load("v2x45")', 'uep.load("road45")', 'uep.load("steady45")', 'uep.load("targets45")', 'uep.load("paper45")']
  option_labels: [v2x45, road45, steady45, targets45, paper45]
- id: samp_rate
  label: Sample rate (Hz)
  dtype: real
  default: samp_rate
- id: symbol_rate
  label: Symbol rate (Bd)
  dtype: real
  default: '6000'
- id: bias
  label: Bias
  dtype: real
  default: '0.5'
- id: swing
  label: Swing
  dtype: real
  default: '1.0'
- id: address
  label: Address
  dtype: int
  default: '0'
  hide: ${ 'none' if getattr(code, 'air_format', 1) > 1 or address != 0 else 'all' }
- id: brightness
  label: Brightness
  dtype: real
  default: '0.5'
  hide: ${ 'none' if getattr(code, 'air_format', 1) > 1 or brightness != 0.5 else 'all' }
- id: script
  label: Send first
  dtype: raw
  default: '[]'
  hide: ${ 'none' if script else 'part' }
# GRC shows an exception's own words from a parameter's type, but not from an assertion.
- id: script_check
  label: Send first
  dtype: ${ uep.check_script(code, script) or 'string' }
  hide: all
- id: then_stop
  label: Then stop
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if then_stop else 'part' }
- id: queue_size
  label: Queue (commands)
  dtype: int
  default: '64'
  hide: part
- id: latency
  label: Buffer (s)
  dtype: real
  default: '0.005'
  hide: part
- id: lead_in
  label: Lead-in (frames)
  dtype: int
  default: '4'
  hide: part

inputs:
- {domain: message, id: commands, optional: true}

outputs:
- {domain: stream, dtype: float}
- {domain: message, id: dropped, optional: true}
- {domain: message, id: answers, optional: true}

asserts:
- ${ isinstance(code, uep.Codebook) }
- ${ symbol_rate > 0 }
- ${ samp_rate >= 2 * symbol_rate }
- ${ abs(bias) <= 1e6 }
- ${ abs(swing) <= 1e6 }
- ${ 0 <= address <= 255 }
- ${ 0.1 <= brightness <= 0.9 }
- ${ getattr(code, 'air_format', 1) > 1 or (address, brightness) == (0, 0.5) }
- ${ isinstance(script, (list, tuple)) }
- ${ 1 <= queue_size <= 1e7 }
- ${ 0 <= latency <= 10 }
- ${ lead_in >= 0 }

templates:
  imports: from gnuradio import uep
  make: |-
    uep.transmitter(${code}, ${samp_rate}, ${symbol_rate}, ${bias}, ${swing}, ${queue_size}, ${latency}, ${lead_in},
        address=${address}, brightness=${brightness})
    % if script():
    self.${id}.send_in_order(list(map(${code}.id_of, ${script})))
    % endif
    % if then_stop():
    self.${id}.finish()
    % endif
  callbacks:
  - set_bias(${bias})
  - set_swing(${swing})
  - set_brightness(${brightness})

documentation: |-
  Commands in, LED samples out, without pause: a sync header, then codeword slots, idle when \
  nothing waits. The most important waiting command goes next, as many times in a row as its level \
  has copies. A more important command cuts it short at once, and one of its own level after four \
  copies.

  A command is a name, a name and a value (speed_limit 50), an id, lines of those in PDUs, or a pair \
  as from a QT GUI Msg Push Button: (brake . 1), (speed_limit . 50) or (pressed . brake). Unknown \
  commands and values, and commands that overflow the queue, come out of the dropped port. Each line \
  of text gets a line on answers, for a UEP TCP Server to send back.

  End each line with a newline. If a stream comes through a stock block, such as a Socket PDU over \
  TCP, send a blank line first: until a line end has come, each PDU may pass for a whole command.

  Code: the id of a UEP Codebook variable.
  Sample rate: at least twice the symbol rate; any ratio.
  Bias, Swing: samples are bias +/- swing / 2. Use a bias of 0 for a sound card. Both may change \
  while running.
  Address: from 0 to 255, names the lamp. This and Brightness need a code in on-air format 2, such \
  as steady45.
  Brightness: from 0.1 to 0.9, the share of the time that the lamp is lit. May change while running.
  Send first: a list of names to send in that order, such as ['brake', 'speed_limit 50'].
  Then stop: end the stream once nothing waits, as a file needs.
  Queue: when it is full, the least important command is dropped.
  Buffer: the most signal to hold ready, which an urgent command waits behind; at least one memory \
  page.
  Lead-in: idle frames before the first command, for the receiver to lock.

file_format: 1
