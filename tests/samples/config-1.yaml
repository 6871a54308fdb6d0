# A config of version 1. Never change it: every later version must read it as this one does.
version: 1
server: {outputs: 4, media: [sounds]}
corpus:
  rain:
    load: [/sounds/rain.flac, /sounds/more rain]
    spot-threshold: 0.4
    region: {thunder: [1, 2.5]}
voice:
  bed: &bed
    corpus: rain
    engine: granular
    play: true
    outputs: [3, 4]
    gain/curve: [0, -60, 5, -6]
    granular: {length: 1.2}
    target/centroid: 0.25
    constraint: {thunder: -1}
  twin: {<<: *bed, pitch: -2, play: no}
master: {gain: -3}
scene:
  calm: {fade: 10, voice: {bed: {gain: -18}}}
score: {play: /scores/day.score, loop: true}
