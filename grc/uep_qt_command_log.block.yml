id: uep_qt_command_log
label: UEP QT Command Log
category: '[UEP]'
flags: [python, need_qt_gui]

parameters:
- id: title
  label: Title
  dtype: string
  default: Commands received
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- {domain: message, id: commands, optional: true}
- {domain: message, id: status, optional: true}

templates:
  imports: from gnuradio.uep import qt as uep_qt
  make: |-
    uep_qt.command_log(${title})
    ${gui_hint() % ('self.' + id + '.widget')}

documentation: |-
  Shows a UEP Receiver's lock state and its latest commands. Connect the ports of the same names.

file_format: 1
