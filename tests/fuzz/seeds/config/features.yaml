Version: 1
voice:
	a: &a {gain: -6,5, play: On, engine: Loop, outputs: [1,2], seed/time: 2}
	b: {<<: [*a], pitch/curve: [[0, -6], [5, 0]], pan: [1, 3], gain: default}
	b/guide: {file: !bytes "~/%E9.wav", features: [energy, 2, centroid]}
	b/target: {xy: [0.2, 0.8], axes: [flux, zcr]}
	b/constraint/r: -1
corpus: {c: {region: {r: [1, 2], q/in-files: [x.wav, 0, 1]}}}
scene: {s: {voice/a/gain: -3, whole: yes, recall: true}, t: {master/gain: -9, voice/b/play: 0}}
morph: {scenes: [s, t], position: 0.3}
