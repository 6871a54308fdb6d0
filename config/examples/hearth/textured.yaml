# A hut at night, for six loudspeakers: a fire on 1 and 2, the wind behind on 3 and 4, and rain on
# the roof on 5 and 6. The fire burns up and down once in ten minutes.
#
#     ../make-sounds .
#     textured --config textured.yaml
#
# An attendant can take over:
#
#     texturectl send /score/stop
#     texturectl set /morph/position 0.8 10
#     texturectl send /scene/closed/recall
version: 1

server:
  name: hearth
  outputs: 6
  inputs: 0

corpus:
  fire:
    load: sounds/fire.flac
    region:
      flare: [4, 9]
  wind: {load: sounds/wind.flac}
  rain: {load: sounds/rain.flac}

voice:
  flames: {corpus: fire, outputs: [1, 2], gain: -16, fade: 3, play: true}
  # The same fire an octave down, as its body.
  roar: {corpus: fire, outputs: [1, 2], gain: -12, pitch: -12, fade: 3, play: false}
  wind: {corpus: wind, outputs: [3, 4], gain: -12, fade: 3, play: true}
  roof: {corpus: rain, outputs: [5, 6], gain: -20, pitch: -5, fade: 3, play: true}

master:
  gain/curve: [0, -60, 5, 0]

scene:
  embers:
    voice:
      flames: {gain: -16, pitch: 2, constraint: {flare: -0.8}}
      roar: {play: false}
      wind: {gain: -12}
  blaze:
    voice:
      flames: {gain: -3, pitch: 0, constraint: {flare: 0.5}}
      roar: {play: true, gain: -12}
      wind: {gain: -20}
  closed:
    fade: 20
    master: {gain: -90}
  open:
    fade: 5
    master: {gain: 0}

morph:
  scenes: [embers, blaze]

score:
  play: night.score
  loop: true
