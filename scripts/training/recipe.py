"""What the training loop needs to know of a network."""

import argparse
from abc import ABC, abstractmethod
from typing import Any, Dict, List, Sequence

import numpy as np
import torch
from torch import Tensor, nn

Batch = List[Tensor]
Losses = Dict[str, Tensor]


class DataError(Exception):
    """The training data or a checkpoint cannot be used; the text says why."""


class Recipe(ABC):
    """A network with its data, loss and exported form. Images are RGB from 0 to 1."""

    steps: int
    batch_size: int
    input_names: Sequence[str] = ("image",)
    output_names: Sequence[str]
    network: nn.Module

    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options

    @abstractmethod
    def example(self, random: np.random.Generator, finishing: bool) -> List[np.ndarray]:
        """One augmented example. `finishing` marks the last steps, which may use whole frames."""

    @abstractmethod
    def losses(self, batch: Batch) -> Losses:
        """The terms to be summed."""

    @abstractmethod
    def exported(self) -> nn.Module:
        """The network as it runs in wayside."""

    @abstractmethod
    def description(self) -> Dict[str, Any]:
        """The JSON beside the model: see wayside-models(5)."""

    def batch(self, random: np.random.Generator, finishing: bool, device: torch.device) -> Batch:
        """Stacks examples. Their 8-bit colour images become floats, with channels first."""
        examples = [
            self.example(random, finishing) for _ in range(self.options.batch or self.batch_size)
        ]
        parts = [torch.from_numpy(np.stack(part)).to(device) for part in zip(*examples)]
        return [
            part.permute(0, 3, 1, 2).float().div_(255)
            if part.dim() == 4 and part.dtype == torch.uint8
            else part
            for part in parts
        ]
