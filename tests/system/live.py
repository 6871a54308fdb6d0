"""A real jackd and a real daemon for each test. conftest.py makes these fixtures known to all.

    def test_something(daemon, tmp_path):
        daemon.play(write_tone(tmp_path / "a.wav", 440))
        daemon.osc.ask("/voice/main/gain", -6.0)
        sound, rate = daemon.record(1)
"""

import ctypes
import fcntl
import itertools
import os
import random
import signal
import socket
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

from osc import PATIENCE_S, Client
from programs import BUILD, run

LIBC = ctypes.CDLL(None, use_errno=True)
CLONE_NEWNS, MS_REC_PRIVATE, PR_SET_PDEATHSIG = 0x20000, 0x44000, 1
# Above 10080, which browsers refuse, and below those that the kernel hands to clients.
PORTS = iter(random.SystemRandom().sample(range(11000, 32000), 21000))


def wait_until(condition, what="the condition", timeout=PATIENCE_S, every=0.03):
    """Returns the first true result of `condition`."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(every)
    return result


def spawn(*command, **options):
    """Starts a process that cannot outlive the tests."""
    return subprocess.Popen(
        [str(word) for word in command],
        preexec_fn=lambda: LIBC.prctl(PR_SET_PDEATHSIG, signal.SIGKILL), **options,
    )


def end(process, how=signal.SIGTERM, patience=PATIENCE_S):
    """Ends a process, even a frozen one, and returns its exit status."""
    # In this order: a late SIGCONT would undo the stop that LeakSanitizer waits for at the exit.
    process.send_signal(signal.SIGCONT)
    process.send_signal(how)
    try:
        return process.wait(patience)
    except subprocess.TimeoutExpired:
        process.kill()
        return process.wait()


def free_port():
    """Free for UDP and TCP, and never one that was given before, as its daemon may come back."""
    for port in PORTS:
        try:
            for kind in socket.SOCK_DGRAM, socket.SOCK_STREAM:
                with socket.socket(socket.AF_INET, kind) as probe:
                    probe.bind(("127.0.0.1", port))
            return port
        except OSError:
            continue


def claim_jack_name():
    """Has JACK_DEFAULT_SERVER name a server of this process's own, for as long as it lives.

    A machine has eight slots for JACK servers, and one that is killed keeps its slot until its name
    is used again. So root gets a /dev/shm of its own, and others take the first name not in use.
    """
    if LIBC.unshare(CLONE_NEWNS) == 0 and LIBC.mount(None, b"/", None, MS_REC_PRIVATE, None) == 0:
        LIBC.mount(b"tmpfs", b"/dev/shm", b"tmpfs", 0, None)
    for number in itertools.count():
        name = f"textured-test-{os.getuid()}-{number}"
        lock = os.open(f"/dev/shm/{name}.lock", os.O_CREAT | os.O_RDWR, 0o600)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(lock)
            continue
        os.environ.update(JACK_DEFAULT_SERVER=name, JACK_NO_START_SERVER="1")
        return name


class Jack:
    """jackd on the dummy driver. While synchronous it loses no frame under load, since it waits
    five seconds for a late client. It then waits as long for one that has been killed."""

    def __init__(self, directory):
        self.directory = Path(directory)
        self.process = None
        self.takes = itertools.count()

    def start(self, rate=48000, period=512, synchronous=True):
        # The server and each client touch memory for every port that there is room for.
        self.process = spawn(
            "jackd", *["-S"] * synchronous, "-t", 500, "--port-max", 256,
            "-d", "dummy", "-r", rate, "-p", period,
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
        )
        wait_until(lambda: "system:playback_2" in self.ports(), "jackd")
        return self

    def stop(self, how=signal.SIGTERM):
        if self.process:
            end(self.process, how, patience=1)
        self.process = None

    def tool(self, *command, check=True):
        """Runs one of JACK's own programs, such as jack_connect, and returns what it printed."""
        return subprocess.run([str(word) for word in command], capture_output=True, text=True,
                              timeout=PATIENCE_S, check=check).stdout

    def ports(self):
        return self.tool("jack_lsp", check=False).splitlines()

    def connections(self, port):
        lines = self.tool("jack_lsp", "-c", port, check=False).splitlines()
        others = lines[lines.index(port) + 1:] if port in lines else []
        return sorted(line.strip() for line in itertools.takewhile(lambda o: o[0] == " ", others))

    def start_recording(self, seconds, *ports):
        """Records whole seconds with jack_rec. Once it is under way, returns a function that waits
        for the end and gives the sound, as frames by channels, and its rate."""
        path = self.directory / f"jack-{next(self.takes)}.wav"
        process = spawn("jack_rec", "-f", path, "-d", seconds, "-b", 32, "-B", 1 << 20, *ports,
                        stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        wait_until(lambda: process.poll() is not None
                   or path.exists() and path.stat().st_size > 1024, "jack_rec", every=0.01)

        def finish():
            assert process.wait(seconds + PATIENCE_S) == 0
            sound, rate = soundfile.read(path, always_2d=True)
            return sound[rate // 10:], rate  # its first periods may precede its connections

        return finish

    def glimpse(self, port, frames=8192):
        """A moment of one port's sound. jack_rec cannot be asked for less than a second."""
        path = self.directory / f"jack-{next(self.takes)}.wav"
        process = spawn("jack_rec", "-f", path, "-d", 60, "-b", 32, "-B", 1 << 20, port,
                        stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        wait_until(lambda: path.exists() and path.stat().st_size > 4 * (frames + 2048), "jack_rec")
        end(process)
        return np.fromfile(path, "<i4")[-frames:, None] / 2**31


class Daemon:
    """textured on free ports, with folders of its own. `osc` is a client by UDP."""

    def __init__(self, directory, *arguments, name="textured", wrapper=(), env=None):
        self.directory = Path(directory)
        self.name, self.port, self.http_port = name, free_port(), free_port()
        self.arguments, self.wrapper, self.env = arguments, wrapper, env or {}
        self.state_dir = self.directory / "state"
        self.record_dir = self.directory / "recordings"
        self.log_path = self.directory / f"{name}-{self.port}.log"
        self.process = self.jack = self.osc = None
        self.clients = []

    def start(self):
        """Returns when it answers. It may be started again after stop(), with the same state."""
        return self.launch().await_answer()

    def launch(self):
        with self.log_path.open("a") as log:
            self.process = spawn(
                *self.wrapper, BUILD / "textured", "--name", self.name, "--port", self.port,
                "--http-port", self.http_port, "--state-dir", self.state_dir,
                "--record-dir", self.record_dir, *self.arguments,
                stderr=log, cwd=self.directory, env=os.environ | self.env,
            )
        return self

    def await_answer(self):
        wait_until(self.answers, "the daemon", every=0.01)
        self.osc = self.client()
        return self

    def answers(self):
        assert self.process.poll() is None, self.log()
        probe = Client(self.port)
        try:
            probe.send("/ping")
            return probe.receive(1)[0] == "/pong"
        except OSError:
            return False
        finally:
            probe.close()

    def stop(self, how=signal.SIGTERM):
        """Returns the exit status."""
        status = end(self.process, how)
        while self.clients:
            self.clients.pop().close()
        return status

    def restart(self, how=signal.SIGKILL):
        """Once its state is saved."""
        self.await_saved()
        self.stop(how)
        self.start()

    def log(self):
        return self.log_path.read_text(errors="replace")

    def client(self, **options):
        self.clients.append(Client(self.port, **options))
        return self.clients[-1]

    def ctl(self, *words, **options):
        """Runs texturectl, and checks its exit status as programs.run() does."""
        return run("texturectl", "--to", f"127.0.0.1:{self.port}", "--timeout", PATIENCE_S, *words,
                   **options)

    def await_audio(self, state="running"):
        wait_until(lambda: self.osc.get("/status/audio") == state, f"audio to be {state}")

    def await_value(self, address, expected, margin=None):
        """None waits for it to be unset or gone."""
        wanted = expected if margin is None else pytest.approx(expected, abs=margin)
        wait_until(lambda: self.osc.find(address) == wanted, f"{address} to be {expected}")

    def await_saved(self):
        self.await_value("/status/state", "saved")

    def await_sound(self, voice="main"):
        wait_until(lambda: self.osc.get(f"/voice/{voice}/level") > -70, f"{voice} to sound")

    def play(self, source, voice="main", engine="granular"):
        """Loads a corpus of the voice's name, and returns when the voice has faded in."""
        self.osc.ask(f"/corpus/{voice}/load", source)
        for leaf, value in ("fade", 0.02), ("engine", engine), ("corpus", voice), ("play", 1):
            self.osc.ask(f"/voice/{voice}/{leaf}", value)
        self.await_sound(voice)

    def start_recording(self, seconds, outputs=(1, 2)):
        return self.jack.start_recording(seconds, *(f"{self.name}:out_{n}" for n in outputs))

    def record(self, seconds, outputs=(1, 2)):
        """What the ports put out, as frames by channels, and its rate."""
        return self.start_recording(seconds, outputs)()

    def resources(self):
        """Its threads, its open descriptors, and the memory that is its own, in MB."""
        lines = Path(f"/proc/{self.process.pid}/status").read_text().splitlines()
        status = dict(line.split(":", 1) for line in lines)
        return {
            "threads": int(status["Threads"]),
            "descriptors": len(os.listdir(f"/proc/{self.process.pid}/fd")),
            "memory": int(status["RssAnon"].split()[0]) / 1024,
        }


def write_tone(path, hz, seconds=4, rate=44100, amplitude=0.25):
    soundfile.write(path, amplitude * np.sin(2 * np.pi * hz * np.arange(seconds * rate) / rate),
                    rate, subtype="FLOAT")
    return path


def write_noise(path, seconds=4, rate=48000, channels=1, seed=1):
    noise = 0.1 * np.random.default_rng(seed).standard_normal((seconds * rate, channels))
    soundfile.write(path, noise, rate, subtype="FLOAT")
    return path


def strongest_hz(sound, rate):
    spectrum = np.abs(np.fft.rfft(sound[:, 0] * np.hanning(len(sound)), 4 * len(sound)))
    return np.argmax(spectrum) * rate / (4 * len(sound))


@pytest.fixture(scope="session")
def jack_name():
    return claim_jack_name()


@pytest.fixture
def stopped_jack(jack_name, tmp_path):
    """A Jack that the test starts and stops as it likes."""
    server = Jack(tmp_path)
    yield server
    server.stop()


@pytest.fixture
def jack(stopped_jack):
    return stopped_jack.start()


@pytest.fixture
def start_daemon(stopped_jack, tmp_path):
    """A function that starts a Daemon with more arguments. Without `jack` it finds no server.
    At the end each that the test has not stopped must still be running, and end cleanly."""
    daemons = []

    def start(*arguments, **options):
        daemons.append(Daemon(tmp_path, *arguments, **options))
        daemons[-1].jack = stopped_jack
        return daemons[-1].start()

    yield start
    statuses = [daemon.stop() if daemon.clients else 0 for daemon in daemons]
    for daemon, status in zip(daemons, statuses):
        daemon.process.kill()
        print(daemon.log())
        assert status == 0, f"{daemon.name} ended with {status}"


@pytest.fixture
def lone(start_daemon):
    """Without JACK and without saved state."""
    return start_daemon("--no-state")


@pytest.fixture
def daemon(jack, start_daemon):
    """Running on `jack`."""
    started = start_daemon()
    started.await_audio()
    return started
