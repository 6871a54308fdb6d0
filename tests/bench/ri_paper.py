#!/usr/bin/python3
"""One evaluation of the RI loss and its gradient at the paper's size, beside PyTorch's."""

import importlib.util
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from figures import BUILD, QUIET, print_figure, usage_of

RATE_HZ, SECONDS, WINDOW, FILTERS = 16000, 7, 512, 128
SHAPES = (101, 2), (53, 3), (11, 5), (3, 3), (5, 5), (11, 11), (19, 19), (27, 27)
EXTRA_STEPS = 3


def bake(folder: Path, steps: int) -> tuple[float, float]:
    return usage_of(BUILD / "texture", "bake", folder / "source.wav", "-d", 1, "--jobs", 1,
                    "--set", "ri/quality=paper", "--set", f"ri/steps={steps}",
                    "--cache-dir", folder / f"cache-{steps}", **QUIET)


def time_pytorch(source: np.ndarray) -> float:
    """Measuring the source has warmed it up, so one evaluation is a fair one."""
    import torch

    torch.set_num_threads(1)
    layers = [torch.nn.Conv2d(2, FILTERS, shape, bias=False) for shape in SHAPES]
    for layer in layers:
        torch.nn.init.uniform_(layer.requires_grad_(False).weight, -0.05, 0.05)

    def spectrogram(sound: torch.Tensor) -> torch.Tensor:
        return torch.stft(sound, WINDOW, WINDOW // 2, window=torch.hann_window(WINDOW),
                          center=False, return_complex=True)

    original = torch.from_numpy(source)
    gain = 5 / spectrogram(original).abs().max()

    def tensors(sound: torch.Tensor) -> list[torch.Tensor]:
        planes = torch.view_as_real(spectrogram(sound)).movedim(-1, 0).contiguous()
        image = torch.tanh(gain * planes).unsqueeze(0)
        rows = [layer(image).relu().squeeze(0).transpose(0, 1) for layer in layers]
        return [torch.bmm(row, row.mT) for row in rows]

    wanted = tensors(original)
    sound = (0.01 * torch.randn(len(source))).requires_grad_()
    began = time.process_time()
    sum(torch.dist(a, b) / a.norm() for a, b in zip(wanted, tensors(sound))).backward()
    return time.process_time() - began


def main() -> None:
    source = np.random.default_rng(1).normal(0, 0.1, SECONDS * RATE_HZ).astype(np.float32)
    with tempfile.TemporaryDirectory() as name:
        soundfile.write(Path(name, "source.wav"), source, RATE_HZ, "FLOAT")
        first_s, _ = bake(Path(name), 1)
        more_s, megabytes = bake(Path(name), 1 + EXTRA_STEPS)
    ours = (more_s - first_s) / EXTRA_STEPS
    print_figure("ri, one evaluation at the paper's size: ours", ours, "CPU s")
    print_figure("ri, the paper's size: memory", megabytes, "MB", "under 500")
    if importlib.util.find_spec("torch"):
        theirs = time_pytorch(source)
        print_figure("ri, one evaluation at the paper's size: PyTorch", theirs, "CPU s")
        print_figure("ri, one evaluation: faster by", theirs / ours, "times", "5")


if __name__ == "__main__":
    main()
