"""Background and events: taken apart, scattered anew, and layered again."""

import numpy as np
import pytest
import soundfile
from scipy.signal import resample_poly, spectrogram

from mixes import (RATE, band_noise, burst, call, db, laid_out, octave_levels, play, read, strike,
                   write)
from programs import analyze, judge, material, texture

FLOOR = 0.02
TEN_DB = FLOOR * 10 ** 0.5
CALL_TIMES = [1.5, 4, 7.3, 9, 13.1, 16, 17.7]


def calls(gains=(1,)):
    return laid_out(20, *[(time_s, TEN_DB * call(2000 + 60 * n))
                          for n, time_s in enumerate(CALL_TIMES)], gains=gains)


@pytest.fixture
def birds(tmp_path):
    return write(tmp_path / "birds.wav", band_noise(20, 50, 12000, FLOOR) + calls())


def split(folder, sound):
    texture("split", write(folder / "mix.wav", sound), "--background", folder / "background.wav",
            "--events", folder / "events.wav")
    return read(folder / "background.wav"), read(folder / "events.wav")


def events_in(path):
    return analyze(path)["files"][0]["events"]


@pytest.mark.sanitized
@pytest.mark.parametrize("start, end", [(5, 12.5), (0, 12.5), (5, 20), (1.7, 15.5)])
@pytest.mark.parametrize("dc", [0, 0.05])
def test_a_dropout_is_not_taken_for_the_background(start, end, dc, tmp_path):
    noise = band_noise(20, 50, 12000, FLOOR)
    sound = noise + calls()
    sound[round(start * RATE):round(end * RATE)] = 0
    background, events = split(tmp_path, sound + dc)
    kept = [time_s for time_s in CALL_TIMES if not start <= time_s < end]
    assert [event["start"] for event in events_in(tmp_path / "mix.wav")] == pytest.approx(
        kept, abs=0.1)
    hole = slice(round(start * RATE), round(end * RATE))
    assert np.abs(background[hole]).max() < 1e-3 and not events[hole].any()
    left = np.delete(background, hole, 0).reshape(-1, RATE // 20)
    assert np.abs(db(left.var(1) / FLOOR ** 2)).max() < 2


def test_a_dropout_does_not_hide_the_fades_at_the_ends(tmp_path):
    times = np.arange(12 * RATE)[:, None] / RATE
    sound = band_noise(12, 50, 12000, FLOOR) * np.minimum(np.minimum(times, 12 - times), 1) ** 2
    sound[3 * RATE:9 * RATE] = 0
    facts = analyze(write(tmp_path / "a.wav", sound))
    assert facts["files"][0]["body"] == pytest.approx([1, 11], abs=0.2)


def test_silence_into_which_sounds_die_away_is_their_background(tmp_path):
    sound = laid_out(20, *[(1 + 6 * n, strike(500 + 90 * n, 3) / 10) for n in range(3)])
    background, events = split(tmp_path, sound)
    assert db(np.sum(background ** 2) / np.sum(events ** 2)) < -20


@pytest.mark.sanitized
@pytest.mark.parametrize("kind", ["calls", "strikes", "bursts"])
def test_known_parts_come_apart(kind, tmp_path):
    parts = {"strikes": lambda n: strike(500 + 90 * n), "bursts": lambda n: burst(0.4, n)}
    gains = np.array([1, 0.3]) / np.sqrt(0.545)
    events = calls(gains) if kind == "calls" else laid_out(
        20, *[(time_s, TEN_DB * parts[kind](n)) for n, time_s in enumerate(CALL_TIMES)],
        gains=gains)
    times = np.arange(len(events))[:, None] / RATE
    swell = 10 ** (0.15 * np.sin(2 * np.pi * times / 11))
    background = band_noise(20, 50, 3000, FLOOR, 9, 2) * swell / np.sqrt(np.mean(swell ** 2))
    ours, our_events = split(tmp_path, background + events)
    assert db(np.sum(events ** 2) / np.sum((our_events - events) ** 2)) > 12
    assert db(our_events[:, 0].var() / our_events[:, 1].var()) == pytest.approx(10.5, abs=1.5)
    for time_s in CALL_TIMES:
        under = slice(round(time_s * RATE), round((time_s + 1) * RATE))
        assert np.abs(octave_levels(ours[under]) - octave_levels(background[under])).max() < 2.5
    assert np.abs(octave_levels(ours) - octave_levels(background)).max() < 1.5
    assert len(events_in(tmp_path / "mix.wav")) == len(CALL_TIMES)


def test_an_attack_has_no_echo_before_it(tmp_path):
    _, events = split(tmp_path, band_noise(6, 50, 12000, FLOOR) + laid_out(6, (3, burst(0.3, 1))))
    assert db(events[3 * RATE - 320:3 * RATE - 32].var() / events[3 * RATE:][:320].var()) < -30


def test_a_hum_goes_on_under_thunder(tmp_path):
    hum = 0.05 * np.sin(2 * np.pi * 120 * np.arange(20 * RATE)[:, None] / RATE)
    thunder = laid_out(20, (8, 0.3 * burst(4, 2, 30, 800)))
    background, _ = split(tmp_path, band_noise(20, 50, 12000, 0.005) + hum + thunder)
    under = slice(8 * RATE, 10 * RATE)
    assert db(np.mean((background[under] - hum[under]) ** 2) / hum.var()) < -8


def test_calls_that_overlap_in_other_bands_are_two_events(tmp_path):
    once = laid_out(8, (2, 0.1 * call(400, 1.2, 1.1)), (2.6, 0.1 * call(4000, 1.4)))
    both = np.tile(once, (2, 1))
    found = events_in(write(tmp_path / "two.wav", band_noise(16, 50, 12000, FLOOR) + both))
    assert [(event["start"], event["end"], event["kind"]) for event in found[:2]] == [
        (pytest.approx(start, abs=0.1), pytest.approx(end, abs=0.1), "pitched")
        for start, end in ((2, 3.2), (2.6, 4))]


@pytest.mark.parametrize("channels", [1, 2, 6])
def test_where_nothing_stands_out_the_samples_are_the_recordings_own(channels, tmp_path):
    noise = band_noise(8, 50, 12000, FLOOR, channels=channels).astype(np.float32)
    background, events = split(tmp_path, noise)
    assert np.array_equal(background, noise) and not events.any()
    played, grains, said = play(tmp_path, tmp_path / "mix.wav", engine="layered", seconds=3)
    time_s, position_s, duration_s = grains[2]
    frame = round((time_s + 0.8 * duration_s) * RATE)
    assert np.array_equal(played[frame:frame + 100, :channels],
                          noise[frame + round((position_s - time_s) * RATE):][:100])
    assert "no events" in said
    assert "chose granular" in play(tmp_path, tmp_path / "mix.wav", seconds=1)[2]


def test_a_silent_corpus_is_called_so(tmp_path):
    silence = write(tmp_path / "silence.wav", np.zeros(3 * RATE))
    assert "corpus is silent" in play(tmp_path, silence, engine="layered", seconds=1)[2]


def test_auto_chooses_layered_for_landmarks_but_not_for_a_beat_or_under_a_guide(birds, tmp_path):
    assert "chose layered" in play(tmp_path, birds, seconds=1)[2]
    assert "chose granular" in play(tmp_path, birds, f"guide/file={birds}", seconds=1)[2]
    ticks = laid_out(12, *[(0.2 + n / 2, 0.2 * burst(0.05, n)) for n in range(23)])
    clock = write(tmp_path / "clock.wav", band_noise(12, 50, 12000, FLOOR) + ticks)
    assert "chose granular" in play(tmp_path, clock, seconds=1)[2]


@pytest.mark.sanitized
def test_layered_keeps_level_and_rate_and_no_two_calls_are_the_same(birds, tmp_path):
    played, _, said = play(tmp_path, birds, "granular/length=0.5", seconds=120)
    assert np.abs(octave_levels(played[:, :1]) - octave_levels(read(birds))).max() < 1.5
    assert "did nothing" not in said
    alone, grains, _ = play(tmp_path, birds, "layer=events", seconds=120)
    assert len(grains) == pytest.approx(6 * len(CALL_TIMES), abs=3)
    assert np.all(np.diff(grains[:, 1]) != 0)
    same = [alone[round(time_s * RATE):][:RATE // 4, 0]
            for time_s in grains[grains[:, 1] == grains[0, 1], 0]]
    assert len(same) > 3 and np.abs(np.triu(np.corrcoef(same[:4]), 1)).max() < 0.8


@pytest.mark.parametrize("engine", ["granular", "loop", "markov", "layered"])
def test_any_engine_plays_the_background_alone(engine, birds, tmp_path):
    played, _, _ = play(tmp_path, birds, "layer=background", engine=engine)
    hz, _, power = spectrogram(played[RATE:, 0], RATE, nperseg=2048)
    where_they_call = power[(hz > 1900) & (hz < 3200)].sum(axis=0)
    assert db(where_they_call.max() / np.median(where_they_call)) < 3


def test_each_layer_has_its_gain(birds, tmp_path):
    both = play(tmp_path, birds, engine="layered")[0]
    background = play(tmp_path, birds, "layered/events=-90", engine="layered")[0]
    events = play(tmp_path, birds, "layered/background=-90", "layered/events=-6")[0]
    assert np.allclose(background + events * 10 ** 0.3, both, atol=1e-6) and events.any()


def test_a_one_off_is_named_and_rationed_and_a_lone_thunderclap_is_not(tmp_path):
    remark = [(5 + 0.45 * n, 0.1 * call(200 + 20 * n, 0.3)) for n in range(4)]
    source = write(tmp_path / "remark.wav", band_noise(20, 50, 12000, FLOOR) + laid_out(
        20, *remark, (12, 0.2 * burst(3, 1, 30, 800))))
    assert [(event["start"], event["end"]) for event in events_in(source) if event["one-off"]] == [
        (pytest.approx(5, abs=0.1), pytest.approx(6.65, abs=0.15))]
    assert "one-off   4.9" in texture("analyze", source).stdout
    grains = play(tmp_path, source, "scatter/rare=100", engine="scatter", seconds=400)[1]
    remarks = grains[grains[:, 1] < 10, 0]
    assert len(remarks) >= 3 and np.diff(remarks).min() >= 100
    assert len(grains) - len(remarks) == pytest.approx(20, abs=3)


def test_a_trigger_sounds_even_if_all_that_there_is_is_a_one_off(tmp_path):
    source = write(tmp_path / "word.wav",
                   band_noise(20, 50, 12000, FLOOR) + laid_out(20, (5, 0.1 * call(200, 0.4))))
    assert [event["one-off"] for event in events_in(source)] == [True]
    score = "".join(f"{time_s} /voice/main/scatter/trigger 1\n" for time_s in (1, 2, 3))
    grains = play(tmp_path, source, "scatter/free-run=0", engine="scatter", score=score, seconds=5)
    assert list(grains[1][:, 0]) == [1, 2, 3]


def test_chimes_keep_their_pitches(tmp_path):
    pitches = np.array([523.25, 659.26, 783.99])
    chimes = laid_out(16, *[(0.5 + 1.7 * n + 0.5 * (n % 2), 0.1 * strike(pitches[n % 3]))
                            for n in range(8)])
    source = write(tmp_path / "chimes.wav", band_noise(16, 50, 12000, 0.003) + chimes)
    played = play(tmp_path, source, "scatter/variation=1", engine="scatter")[0][:, 0]
    power, hz = np.abs(np.fft.rfft(played)) ** 2, np.fft.rfftfreq(len(played), 1 / RATE)
    in_tune = np.abs(hz[:, None] - pitches).min(axis=1) < 5
    assert power[in_tune].sum() > 0.9 * power[(hz > 400) & (hz < 1000)].sum()


@pytest.fixture
def one_shots(tmp_path):
    (tmp_path / "shots").mkdir()
    for n in range(4):
        write(tmp_path / f"shots/{n}.wav", 0.1 * strike(400 + 100 * n, 0.3))
    return tmp_path / "shots"


def test_a_set_interval_gives_each_hour_its_number(one_shots, tmp_path):
    texture("render", one_shots, "-e", "scatter", "--set", "scatter/source=files", "--set",
            "scatter/interval=300", "-d", 36000, "--rate", 8000, "--channels", 1,
            "-o", tmp_path / "hours.flac", "--trace", tmp_path / "hours.csv")
    rows = [line.split(",") for line in (tmp_path / "hours.csv").read_text().splitlines()[1:]]
    times = np.array([row[0] for row in rows], float)
    assert set(np.histogram(times, np.arange(11) * 3600)[0]) <= {11, 12, 13}
    assert 100 < np.diff(times).min() < 250
    assert all(row[2] != before[2] for before, row in zip(rows, rows[1:]))


def test_a_metronome_is_exact_and_no_variation_is_the_file_itself(one_shots, tmp_path):
    played, grains, _ = play(tmp_path, one_shots, "scatter/source=files", "scatter/interval=0.4",
                             "scatter/irregularity=0", "scatter/variation=0", engine="scatter")
    assert np.allclose(np.diff(grains[:, 0]), 0.4, atol=1.1 / RATE)
    third = played[round(grains[2, 0] * RATE):][:8000, :1]
    assert any(np.array_equal(third, read(path)[:8000]) for path in one_shots.iterdir())


@pytest.mark.sanitized
def test_triggers_sound_on_their_frame_at_their_strength(one_shots, tmp_path):
    played, grains, _ = play(
        tmp_path, one_shots, "scatter/source=files", "scatter/free-run=0", "scatter/variation=0",
        engine="scatter", seconds=5, score="""1 /voice/main/scatter/trigger
            2 /voice/main/scatter/trigger 0.25
            2.5 /voice/main/scatter/trigger 0
            3 /voice/main/scatter/trigger
            3 /voice/main/scatter/trigger""")
    assert grains[:, 0] == pytest.approx([1, 2, 3, 3], abs=1.1 / RATE)
    assert played[2 * RATE:3 * RATE].std() / played[RATE:2 * RATE].std() == pytest.approx(
        0.25, 0.02)


def test_constraints_choose_among_regions_and_events(birds, tmp_path):
    birds.with_suffix(".txt").write_text("1.4\t2\ta\n3.9\t4.5\tb\n7.2\t7.8\tc\n")
    grains = play(tmp_path, birds, "scatter/source=regions", "scatter/interval=1",
                  "constraint/b=-1", engine="scatter")[1]
    assert set(grains[:, 1]) == {1.4, 7.2}
    grains = play(tmp_path, birds, "constraint/c/curve=0 -1 10 -1 10 1 12 1 12 -1", "layer=events",
                  seconds=100)[1]
    of_c = grains[np.abs(grains[:, 1] - 7.3) < 0.3, 0]
    assert of_c[0] == pytest.approx(10, abs=0.03) and of_c[-1] < 12


def test_a_target_thins_and_thickens_the_events_and_a_seek_finds_one(birds, tmp_path):
    counts = [len(play(tmp_path, birds, f"target/energy={rank}", "layer=events")[1])
              for rank in (0, 1)]
    assert counts[0] < 3 and counts[1] > 20
    grains = play(tmp_path, birds, "seed/time=12.6", "layer=events", seconds=1)[1]
    assert grains[0, :2] == pytest.approx([0.5, 13.1], abs=0.06)


def test_the_daemon_counts_events_when_asked(start_daemon, birds):
    daemon = start_daemon()
    daemon.osc.ask("/corpus/main/load", str(birds))
    assert daemon.osc.get("/corpus/main/events") == len(CALL_TIMES)
    daemon.osc.ask("/corpus/main/event-threshold", 50)
    assert daemon.osc.get("/corpus/main/events") == 0


@pytest.mark.parametrize("name", ["cafe.ogg", "footsteps.mp3"])
def test_real_landmarks_are_not_known_again(name, tmp_path):
    source = material("TEXTURED_RECORDINGS") / name
    texture("render", source, "-o", tmp_path / "long.wav", "-d", 66)
    assert float(judge("familiarity", source, tmp_path / "long.wav")) <= 0.3


def test_a_real_remark_in_fire_is_one_event_that_the_background_lacks(tmp_path):
    folder = material("TEXTURED_RECORDINGS")
    fire, voice = (resample_poly(sound.mean(axis=1), RATE, rate) for sound, rate in (
        soundfile.read(folder / name, always_2d=True) for name in ("fire.flac", "guide-voice.ogg")))
    fire, voice = fire[:30 * RATE, None], voice[RATE // 2:][:2 * RATE]
    remark = laid_out(30, (14, voice * 10 ** 0.5 * fire.std() / voice.std()))
    background, _ = split(tmp_path, fire + remark)
    under = slice(14 * RATE, 16 * RATE)
    assert np.abs(octave_levels(background[under]) - octave_levels(fire))[1:6].max() < 4
    assert [round(event["start"]) for event in events_in(tmp_path / "mix.wav")
            if event["one-off"]] == [14]


def test_a_dropout_does_not_turn_the_rest_into_events(tmp_path):
    noise = band_noise(14, 50, 12000, FLOOR)
    noise[5 * RATE:9 * RATE] = 0
    background, _ = split(tmp_path, noise)
    assert db(background.var() / noise.var()) > -1
