# A winter garden with a loudspeaker in each corner. The weather turns once in twenty minutes.
#
#     ../make-sounds .
#     textured --config textured.yaml
#
#     1 --- door --- 2
#     |              |
#     3 -- window -- 4
version: 1

server:
  name: garden
  outputs: 4
  inputs: 0
  media: [sounds]

corpus:
  wind: {load: wind.flac}
  rain: {load: rain.flac}
  drops: {load: drops.flac}

# Voices on one corpus make choices of their own, so the two ends of the room never play alike.
voice:
  wind-door: &wind {corpus: wind, outputs: [1, 2], gain: -14, fade: 4, play: true}
  wind-window: {<<: *wind, outputs: [3, 4], pitch: -2}
  rain-door: &rain {corpus: rain, outputs: [1, 2], gain: -12, fade: 4, play: false}
  rain-window: {<<: *rain, outputs: [3, 4], gain: -8}
  gutter: {corpus: drops, outputs: [1, 2, 4, 3], gain: -22, fade: 4, play: true}

master:
  gain/curve: [0, -60, 5, 0]

scene:
  still:
    fade: 60
    voice:
      wind-door: {gain: -18, target: {loudness: 0.2}}
      wind-window: {gain: -18}
      rain-door: {play: false}
      rain-window: {play: false}
      gutter: {gain: -22, play: true}
  shower:
    fade: 45
    voice:
      wind-door: {gain: -14, target: {loudness: 0.5}}
      wind-window: {gain: -14}
      rain-door: {gain: -18, play: true}
      rain-window: {gain: -10, play: true}
      gutter: {gain: -18, play: true}
  storm:
    fade: 30
    voice:
      wind-door: {gain: -6, target: {loudness: 0.9}}
      wind-window: {gain: -4}
      rain-door: {gain: -8, play: true}
      rain-window: {gain: -4, play: true}
      gutter: {play: false}

score:
  play: weather.score
  loop: true
