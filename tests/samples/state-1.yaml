version: 1
written-by: 0.1.0
corpus:
  rain:
    load: [/sounds/rain.flac, !bytes "/sounds/pluie d'%E9t%E9.wav"]
    region:
      thunder:
        in-files: [/sounds/rain.flac, 1, 2.5]
master:
  gain: -3
morph:
  position: 0.25
  scenes: [calm, "2"]
scene:
  2:
    fade: 4
    voice:
      bed:
        corpus: rain
        play: 1
    whole: 1
  calm:
    voice:
      bed:
        gain: -18
score:
  loop: 1
  play: /scores/day.score
voice:
  bed:
    constraint:
      thunder: -1
    corpus: rain
    engine: granular
    gain: -7.5
    granular:
      length: 1.2
    outputs: [1, 2]
    play: 1
config:
  voice:
    bed:
      gain/curve: [0, -60, 5, -6]
...
