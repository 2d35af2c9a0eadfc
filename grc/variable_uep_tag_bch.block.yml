id: variable_uep_tag_bch
label: UEP Tag + BCH Baseline
category: '[UEP]/Codes'
flags: [show_id, python]

parameters:
- id: code
  label: Match code
  dtype: raw
  default: code
  options: ['uep.load("v2x45")', 'uep.load("road45")', 'uep.load("steady45")', 'uep.load("targets45")', 'uep.load("paper45")']
  option_labels: [v2x45, road45, steady45, targets45, paper45]
- id: tags
  label: Tags
  dtype: enum
  default: optimal
  options: [optimal, repetition]
  option_labels: [Optimal, Repetition]
- id: weaken
  label: Weaken to fit
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']

value: ${ uep_companion.preview_baseline(code, str(tags), weaken) }

asserts:
- ${ isinstance(code, uep.Codebook) }

templates:
  imports: |-
    from gnuradio import uep
    from gnuradio.uep import companion as uep_companion
  var_make: self.${id} = ${id} = uep.TagBch.matching(${code}, '${tags}', ${weaken})

documentation: |-
  The scheme that the layered code is compared with: a tag that names the level, then a BCH word. \
  Put this variable's id in the Code field of the same encoder, decoders and sinks.

  Match code: the codebook whose length, level sizes, names and radii the baseline takes.
  Tags: optimal tags are as far apart as can be; repetition tags repeat each bit of the level's \
  number.
  Weaken to fit: where no BCH word corrects as many errors as a level of the code, use the \
  strongest that fits. v2x45 needs this.

file_format: 1
