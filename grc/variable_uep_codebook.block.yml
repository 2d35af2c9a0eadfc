id: variable_uep_codebook
label: UEP Codebook
category: '[UEP]/Codes'
flags: [show_id, python]

parameters:
- id: source
  label: Preset or file
  dtype: file_open
  default: v2x45
- id: length
  label: Design at length
  dtype: int
  default: '0'
  hide: ${ 'none' if length else 'part' }
- id: fingerprint
  label: Fingerprint
  dtype: string
  default: ''
  options: ['', words]
  option_labels: [As designed or stored, Of the words alone]
  hide: ${ 'none' if fingerprint else 'part' }
- id: air_format
  label: On-air format
  dtype: int
  default: '0'
  options: ['0', '1', '2']
  option_labels: [As designed or stored, '1', '2']
  hide: ${ 'none' if air_format else 'part' }

value: ${ uep_companion.preview(source, length, fingerprint, air_format) }

templates:
  imports: |-
    from gnuradio import uep
    from gnuradio.uep import companion as uep_companion
  var_make: |-
    <%
      from os.path import abspath, dirname, isfile, join
      flowgraph = abspath(source._param.parent_flowgraph.grc_file_path or 'unsaved')
      is_beside = isfile(join(dirname(flowgraph), source() or ''))
    %>\
    self.${id} = ${id} = uep_companion.codebook(
        ${source}, ${length}, globals().get('__file__'), ${repr(flowgraph) if is_beside else None},
        fingerprint=${fingerprint}, air_format=${air_format})

documentation: |-
  A layered codebook. Set its id to code, which the other UEP blocks look for, or put its id in \
  their Code field.

  Preset or file: v2x45 (named driving commands), road45 (the same, with copies of the important \
  ones), steady45 (the same, in on-air format 2, for a steady lamp that can be dimmed), targets45 \
  (the same, designed to error rates), paper45 (the paper's construction), a file written by \
  'gr_uep design', a CSV of codewords, or a spec (.yml). A relative path is looked for \
  beside the generated script, then beside this flowgraph, then in the working folder.
  Design at length: bits a word, for a table of commands or in place of a spec's own; else 0.
  Fingerprint: a designed codebook's covers what each word means. Choose the words alone for lamps \
  whose codebook an earlier release designed from this spec.
  On-air format: 1 or 2, in place of the source's own. It changes the link id, so both ends need it.

  A spec is designed when it changes and at each run, which can take a while. Both ends of a link \
  need the same words, and another version may design others, so deploy a codebook file.

file_format: 1
