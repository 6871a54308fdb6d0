"""/corpus/C/capture on a real jackd."""

import pytest

from live import strongest_hz, wait_until, write_tone


def test_what_an_input_heard_becomes_a_corpus_that_plays(daemon, tmp_path):
    assert "silent" in daemon.osc.refusal("/corpus/room/capture", 1)
    assert daemon.osc.values("/corpus") == {}

    daemon.play(write_tone(tmp_path / "tone.wav", 660))
    daemon.osc.ask("/voice/main/outputs", 2)
    daemon.jack.tool("jack_connect", "textured:out_2", "textured:in_2")
    daemon.record(2)
    assert ("/done", "/corpus/room/capture") in daemon.osc.ask("/corpus/room/capture", 1.5)
    assert daemon.osc.get("/corpus/room/duration") == 1.5
    assert daemon.osc.get("/corpus/room/channels") == 1
    assert daemon.osc.get("/corpus/room/load").startswith(str(daemon.state_dir))

    daemon.osc.ask("/voice/room/outputs", 1)
    daemon.osc.ask("/voice/room/play", 1)
    wait_until(lambda: daemon.osc.get("/voice/room/level") > -16, "the capture to play")
    assert strongest_hz(*daemon.record(1, outputs=[1])) == pytest.approx(660, abs=2)
