length: 32
inter_level: basic
separation: 0
weight: [15, 17]
max_run: 6
seed: 1
levels:
  - {name: routine, size: 5, messages: [hello, "on"], corrects: 4}
  - {name: critical, messages: [brake, stop], distance: 15}
