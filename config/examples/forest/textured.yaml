# A forest in a museum: eight loudspeakers round the walls, a subwoofer, a door, and staff.
#
#     ../make-sounds .
#     textured --config textured.yaml
#     texturectl staff-link
version: 1

server:
  name: forest
  outputs: 9
  inputs: 0
  media: [sounds]
  bind: any

output:
  3: {gain: -2.5, delay: 0.006}   # it hangs 2 m nearer to the path than the others
  9: {subwoofer: 80, gain: -6}
master:
  ceiling: -6

corpus:
  rain: {load: rain.flac}
  wind: {load: wind.flac}
  birds: {load: birds}            # folders, with one call or one roll to a file
  thunder: {load: thunder}

voice:
  rain: {play: true, diffuse: true, gain/wander: [-12, -4, 180]}
  wind: {play: true, diffuse: true, gain/wander: [-22, -8, 45], target/loudness/wander: [0.1, 0.9, 70]}
  birds:
    play: true
    engine: scatter
    scatter: {source: files, interval: 12, irregularity: 1, spread: 1}
    outputs: &walls [1, 2, 3, 4, 5, 6, 7, 8]
    gain/wander: [-16, -4, 20]
  thunder:
    play: true
    engine: scatter
    scatter: {source: files, interval: 300, irregularity: 0.7, spread: 1}
    outputs: *walls
    gain: -6
    lowpass/wander: [200, 2500, 400]

# Each has a gain of its own, so that none undoes another.
group:
  staff: {voices: "*"}
  hour: {voices: "*"}
  door: {voices: "*"}

scene:
  day: {fade: 30, group/hour/gain: 0, voice: {rain: &on {play: true}, wind: *on, birds: *on, thunder: *on}}
  lunch: {fade: 60, group/hour/gain: -8}
  night: {fade: 60, voice: {rain: &off {play: false}, wind: *off, birds: *off, thunder: *off}}

schedule:
  - {at: "09:00", days: tue-sun, recall: day}
  - {at: "12:30", days: tue-sun, recall: lunch}
  - {at: "14:00", days: tue-sun, recall: day}
  - {at: "18:00", recall: night}

# The sensor sends /door 1 when the door opens, and /door 0 when it shuts.
map:
  /door:
    - {to: /group/door/duck, values: [-12, 120]}
    - {to: /group/door/duck, values: [0], when: release}

access:
  trusted: [192.0.2.50]           # put the sensor's address here
  staff:
    key-file: staff.key
    controls:
      /group/staff/gain: {label: Volume, range: [-30, 0]}
      /scene/day/recall: Start
      /scene/night/recall: Stop
