id: variable_uep_codebook
label: UEP Codebook
category: '[UEP]'
flags: [show_id, python]

parameters:
- id: source
  label: Preset or file
  dtype: file_open
  default: v2x45

value: ${ uep.loading.load_cached(source) }

templates:
  imports: from gnuradio import uep
  var_make: self.${id} = ${id} = uep.load(${source})

documentation: |-
  A layered codebook. Put this variable's id in the Code field of the other UEP blocks.

  Preset or file: v2x45 (named driving commands), paper45 (the paper's construction), a file \
  written by 'gr_uep design', or a CSV of codewords. Give a file by its full path. Both ends of a \
  link need the same words.

file_format: 1
