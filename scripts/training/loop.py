"""The training loop: seeded step by step, so that a resumed run equals an unbroken one."""

import argparse
import ctypes
import sys
import time
from collections import defaultdict
from pathlib import Path
from typing import Dict, List

import numpy as np
import torch

from .optimiser import make_optimisers
from .recipe import DataError, Recipe

CHECKPOINT_VERSION = 1
WARM_UP_STEPS = 50
DECAY_SHARE = 0.4
FINISHING_SHARE = 0.1
REPORT_STEPS = 100


def rate_share(step: int, steps: int) -> float:
    """Level until the decay begins, so that a run can be made longer until then."""
    return min((step + 1) / WARM_UP_STEPS, 1.0, (steps - step) / (DECAY_SHARE * steps))


def keep_freed_memory() -> None:
    """Otherwise glibc returns every large tensor to the system, and each step faults it back."""
    trim_threshold, mmap_threshold = -1, -3
    if sys.platform == "linux":
        for setting in (trim_threshold, mmap_threshold):
            ctypes.CDLL(None).mallopt(setting, 1 << 30)


def has_bfloat16(device: torch.device) -> bool:
    if device.type == "cuda":
        return bool(torch.cuda.is_bf16_supported())
    processor = Path("/proc/cpuinfo")
    return processor.exists() and "avx512_bf16" in processor.read_text()


class Trainer:
    def __init__(self, recipe: Recipe, options: argparse.Namespace) -> None:
        self.recipe = recipe
        self.options = options
        self.steps = recipe.steps if options.steps is None else options.steps
        self.device = torch.device(options.device)
        self.bfloat16 = not options.float32 and has_bfloat16(self.device)
        self.network = recipe.network.to(self.device)
        self.network.to(memory_format=torch.channels_last)  # type: ignore[call-overload]
        self.optimisers = make_optimisers(self.network)
        self.step = 0

    def identity(self) -> List[object]:
        return [CHECKPOINT_VERSION, self.options.recipe, self.options.size, self.options.seed]

    def save(self, path: Path) -> None:
        partial = path.with_name(path.name + ".partial")
        torch.save(
            {
                "identity": self.identity(),
                "step": self.step,
                "network": self.network.state_dict(),
                "optimisers": [each.state_dict() for each in self.optimisers],
            },
            partial,
        )
        partial.replace(path)

    def load(self, path: Path) -> None:
        try:
            saved = torch.load(path, map_location=self.device)
            identity = saved["identity"]
        except Exception as error:  # unpickling fails in many ways
            raise DataError(f"{path}: not a checkpoint ({error})") from error
        if identity != self.identity():
            raise DataError(f"{path}: made with another version, recipe, size or seed: {identity}")
        self.step = saved["step"]
        self.network.load_state_dict(saved["network"])
        for optimiser, state in zip(self.optimisers, saved["optimisers"]):
            optimiser.load_state_dict(state)

    def take_step(self) -> Dict[str, float]:
        random = np.random.default_rng([self.options.seed, self.step])
        torch.manual_seed(int(random.integers(1 << 62)))
        batch = self.recipe.batch(
            random, self.step >= (1 - FINISHING_SHARE) * self.steps, self.device
        )
        with torch.autocast(self.device.type, torch.bfloat16, enabled=self.bfloat16):
            losses = self.recipe.losses(batch)
        total = torch.stack(list(losses.values())).sum()
        if not total.isfinite():
            raise DataError(f"the loss is not finite at step {self.step}; lower --rate")
        total.backward()
        for optimiser in self.optimisers:
            optimiser.param_groups[0]["lr"] = self.options.rate * rate_share(self.step, self.steps)
            optimiser.step()
            optimiser.zero_grad(set_to_none=True)
        self.step += 1
        return {name: loss.item() for name, loss in losses.items()}

    def run(self, checkpoint: Path) -> None:
        """Trains from the checkpoint, if there is one, and keeps it current."""
        keep_freed_memory()
        if checkpoint.exists():
            self.load(checkpoint)
        self.network.train()
        last = min(self.steps, self.options.stop_at or self.steps)
        history: Dict[str, List[float]] = defaultdict(list)
        while self.step < last:
            for name, loss in self.take_step().items():
                history[name].append(loss)
            if self.step % REPORT_STEPS == 0 or self.step == last:
                self.save(checkpoint)
                means = "  ".join(f"{name} {np.mean(each):.4f}" for name, each in history.items())
                print(
                    f"step {self.step}/{self.steps}  {means}  cpu {time.process_time():.0f} s",
                    flush=True,
                )
                history.clear()
