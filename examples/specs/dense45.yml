# A large catalogue with a few critical commands: 262,228 messages in 45 bits.
length: 45
levels:
  - {name: routine, size: 262144, corrects: 5}
  - {name: advisory, size: 64, corrects: 7}
  - {name: warning, size: 16, corrects: 8}
  - {name: critical, size: 4, corrects: 9}
