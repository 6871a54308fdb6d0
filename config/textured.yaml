# The config of textured. As it stands it changes nothing: take the # from the lines that you want.
#
#     textured --config textured.yaml --check     tries it, files included, without JACK
#     systemctl reload textured                   applies what you have changed, without a gap
#
# Below `server`, keys are OSC addresses: /voice/bed/gain is `gain` under `bed` under `voice`.
# `texturectl help ADDRESS` explains each. Paths start from the folder of this file.
version: 1

# The daemon's options, with their defaults or an example. The command line wins over these.
server:
  # name: textured            # of the JACK client and the saved state
  # port: 7770                # OSC, by UDP and TCP
  # http-port: 7771           # the web page and OSCQuery; 0 is off
  # bind: [any]               # without this, only programs on this machine are heard
  # allow: [192.168.1.0/24]   # of other hosts, hear only these
  # media: [/srv/sounds]      # where sounds are looked for; all that other hosts may read
  # record-dir: /var/lib/textured/recordings
  # upload-dir: /var/lib/textured/uploads
  # upload-size: 2000         # MB, of one file
  # allow-transfers: false    # true lets other hosts upload, listen and download too
  # outputs: 2
  # inputs: 2
  # connect: [system:playback_3, system:playback_4]
  # no-connect: false         # true leaves the other ports unconnected
  # start-jack: false
  # device: USB               # part of the sound card's name, for start-jack or PipeWire
  # no-state: false           # true starts from this file alone, every time
  # memory: 2048              # MB for corpora; by default half of the machine's

# A corpus is one or more sound files or folders. One that is missing is tried again.
corpus:
  # rain:
  #   load: [rain.flac]
  #   region:
  #     thunder: [12.5, 17]   # seconds

# A voice plays a corpus.
voice:
  # bed:
  #   corpus: rain
  #   play: true
  #   engine: auto            # or layered, granular, scatter, cloud and others
  #   outputs: [1, 2]
  #   gain/curve: [0, -60, 5, -6]   # seconds and dB: a fade-in at each start
  #   constraint: {thunder: -0.5}   # less of that region

master:
  # gain: 0                   # dB

# /scene/calm/recall glides to these settings, and leaves all others alone.
scene:
  # calm:
  #   fade: 10
  #   voice:
  #     bed: {gain: -18, constraint: {thunder: -1}}

# Timed messages, one a line: SECONDS ADDRESS VALUE...
score:
  # play: day.score
  # loop: true
