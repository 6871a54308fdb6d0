corpus: {a: {load: “rain.wav”}}
voice: {a: {gain: -6 dB 1:30, outputs: 1,2,3, pan: 50%, pitch: –5st}}
