"""Muon (Jordan et al. 2024) for weight matrices and Adam for the rest.

Muon steps along the orthogonal factor of each matrix's momentum. The papers use Adam alone, with
days of GPU time; the shipped models are trained in minutes of one core.
"""

from collections import defaultdict
from typing import Dict, List

import torch
from torch import Tensor, nn

MOMENTUM = 0.9
WEIGHT_DECAY = 0.03
NEWTON_SCHULZ = (3.4445, -4.7750, 2.0315)


def orthogonalise(matrices: Tensor) -> Tensor:
    """Brings the singular values of each of a stack of matrices near 1."""
    if matrices.size(1) > matrices.size(2):
        return orthogonalise(matrices.mT).mT
    a, b, c = NEWTON_SCHULZ
    result = matrices / (matrices.norm(dim=(1, 2), keepdim=True) + 1e-12)
    for _ in range(5):
        gram = result @ result.mT
        result = torch.baddbmm(
            result, torch.baddbmm(gram, gram, gram, beta=b, alpha=c), result, beta=a
        )
    return result


class Muon(torch.optim.Optimizer):
    """Steps are scaled to the size of Adam's, so one learning rate serves both."""

    def __init__(self, weights: List[nn.Parameter]) -> None:
        super().__init__(weights, {"lr": 0.0})

    @torch.no_grad()
    def step(self) -> None:  # type: ignore[override]
        rate = self.param_groups[0]["lr"]
        by_shape: Dict[torch.Size, List[Tensor]] = defaultdict(list)
        for weight in self.param_groups[0]["params"]:
            if weight.grad is not None:
                by_shape[weight.shape].append(weight)
        for weights in by_shape.values():
            steps = orthogonalise(torch.stack([self.direction(weight) for weight in weights]))
            size = 0.2 * max(steps.shape[1:]) ** 0.5
            for weight, step in zip(weights, steps):
                weight.mul_(1 - rate * WEIGHT_DECAY).add_(
                    step.reshape(weight.shape), alpha=-rate * size
                )

    def direction(self, weight: Tensor) -> Tensor:
        assert weight.grad is not None
        state = self.state[weight]
        if not state:
            state["momentum"] = torch.zeros_like(weight)
        state["momentum"].mul_(MOMENTUM).add_(weight.grad)
        return weight.grad.add(state["momentum"], alpha=MOMENTUM).flatten(1)


def make_optimisers(network: nn.Module) -> List[torch.optim.Optimizer]:
    """Output layers, which have `head` in their names, are left to Adam."""
    matrices: List[nn.Parameter] = []
    others: List[nn.Parameter] = []
    for name, weight in network.named_parameters():
        (matrices if weight.dim() > 1 and "head" not in name else others).append(weight)
    return [Muon(matrices), torch.optim.Adam(others, lr=0.0, betas=(0.9, 0.99))]
