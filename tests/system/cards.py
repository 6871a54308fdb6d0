"""Sound cards that can be unplugged: for a real jackd, through fake_cards.c, and for PipeWire."""

import time
from pathlib import Path

from live import wait_until
from programs import build_preload

HDMI = "vc4hdmi", "vc4-hdmi", "MAI PCM i2s-hifi-0"
JACK_SOCKET = "Headphones", "bcm2835 Headphones", "bcm2835 Headphones"
USB = "Device", "USB Audio Device", "USB Audio"


class Cards:
    """`env` is for the programs that are to see them."""

    def __init__(self, directory, *cards):
        self.root = Path(directory) / "cards"
        (self.root / "dev/snd").mkdir(parents=True)
        self.env = {"FAKE_CARDS": str(self.root), "JACK_NO_AUDIO_RESERVATION": "1",
                    "LD_PRELOAD": str(build_preload("fake_cards", self.root))}
        listing = ""
        for number, (short_name, name, output) in enumerate(cards):
            listing += f"{number:2} [{short_name:15}]: driver - {name}\n{'':22}{name} at a bus\n"
            folder = self.root / f"proc/asound/card{number}/pcm0p"
            folder.mkdir(parents=True)
            (folder / "info").write_text(f"card: {number}\nid: {output}\nname: {output}\n")
            self.plug(number)
        (self.root / "proc/asound/cards").write_text(listing)

    def plug(self, number):
        (self.root / f"dev/snd/pcmC{number}D0p").touch()
        (self.root / f"{number}.gone").unlink(missing_ok=True)

    def unplug(self, number):
        self.mark(number, "gone")
        (self.root / f"dev/snd/pcmC{number}D0p").unlink()

    def mark(self, number, state):
        (self.root / f"{number}.{state}").touch()


def children_of(process):
    tasks = Path(f"/proc/{process.pid}/task")
    return [int(pid) for path in tasks.glob("*/children") for pid in path.read_text().split()]


def await_device(daemon, name):
    wait_until(lambda: name in daemon.osc.get("/status/device"), f"sound on {name}")


def drop_out(daemon, cards, number, name, seconds=3):
    """Unplugs a card for a while, and returns how long after its return the sound was on it."""
    cards.unplug(number)
    back = time.monotonic() + seconds
    daemon.await_audio("waiting")
    time.sleep(max(back - time.monotonic(), 0))
    cards.plug(number)
    daemon.await_audio()
    await_device(daemon, name)
    daemon.await_sound()
    assert daemon.jack.connections("textured:out_1") == ["system:playback_1"]
    return time.monotonic() - back


def add_pipewire_sink(tool, name):
    """Without a session manager, its ports have to be asked for."""
    tool("pw-cli", "create-node", "adapter", f"""{{ node.name={name} object.linger=true
        factory.name=support.null-audio-sink media.class=Audio/Sink audio.position=[FL FR] }}""")
    tool("pw-cli", "set-param", name, "PortConfig", """{ direction: Input, mode: dsp, format: {
        mediaType: audio, mediaSubtype: raw, format: F32P, rate: 48000, channels: 2,
        position: [FL, FR] } }""")
