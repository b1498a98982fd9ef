"""ENet (Paszke et al. 2016), the segmentation network of Ghidini 5.3.

ONNX export has no max-unpooling, so the decoder gets the positions of edges from skip connections
instead. The narrow form has ReLU for PReLU, one stage of dilated blocks for two, and goes from a
quarter of the resolution to the whole in one step.
"""

from typing import List, Tuple

import torch
from torch import Tensor, nn
from torch.nn import functional

# (dilation, asymmetric) of the blocks in one stage at an eighth of the resolution.
CONTEXT_STAGE = [
    (1, False),
    (2, False),
    (1, True),
    (4, False),
    (1, False),
    (8, False),
    (1, True),
    (16, False),
]


def activation(channels: int, narrow: bool) -> nn.Module:
    return nn.ReLU(inplace=True) if narrow else nn.PReLU(channels)


def middle_layers(channels: int, dilation: int, asymmetric: bool) -> List[nn.Module]:
    if asymmetric:
        return [
            nn.Conv2d(channels, channels, (5, 1), padding=(2, 0), bias=False),
            nn.Conv2d(channels, channels, (1, 5), padding=(0, 2), bias=False),
        ]
    return [nn.Conv2d(channels, channels, 3, padding=dilation, dilation=dilation, bias=False)]


class Bottleneck(nn.Module):
    """Projection, convolution and expansion, added to the input. More outputs than inputs halve
    the resolution, and fewer double it."""

    def __init__(
        self, inputs: int, outputs: int, narrow: bool, dilation: int = 1, asymmetric: bool = False
    ) -> None:
        super().__init__()
        inner = outputs // 2 if narrow else outputs // 4
        stride = 2 if outputs > inputs else 1
        middle = middle_layers(inner, dilation, asymmetric)
        self.shortcut: nn.Module = nn.Identity()
        if outputs > inputs:
            self.shortcut = nn.Conv2d(inputs, outputs, 2, stride=2, bias=False)
        elif outputs < inputs:
            middle = [nn.ConvTranspose2d(inner, inner, 2, stride=2, bias=False)]
            self.shortcut = nn.Sequential(
                nn.Conv2d(inputs, outputs, 1, bias=False), nn.Upsample(scale_factor=2)
            )
        last_norm = nn.BatchNorm2d(outputs)
        nn.init.constant_(last_norm.weight, 0.3)
        self.branch = nn.Sequential(
            nn.Conv2d(inputs, inner, stride, stride=stride, bias=False),
            nn.BatchNorm2d(inner),
            activation(inner, narrow),
            *middle,
            nn.BatchNorm2d(inner),
            activation(inner, narrow),
            nn.Conv2d(inner, outputs, 1, bias=False),
            last_norm,
            nn.Identity() if narrow else nn.Dropout2d(0.1)
        )
        self.activation = activation(outputs, narrow)

    def forward(self, features: Tensor) -> Tensor:
        return self.activation(self.branch(features) + self.shortcut(features))


class ENet(nn.Module):
    """Logits of `classes` maps, at 1 / `stride` of the input's size, which 8 must divide."""

    def __init__(self, classes: int, narrow: bool) -> None:
        super().__init__()
        first, second, third = (16, 32, 64) if narrow else (16, 64, 128)
        self.stride = 4 if narrow else 1
        self.initial = nn.Conv2d(3, first - 3, 3, stride=2, padding=1, bias=False)
        self.initial_tail = nn.Sequential(nn.BatchNorm2d(first), activation(first, narrow))
        self.quarter = stage(first, second, narrow, [(1, False)] * (2 if narrow else 4))
        self.eighth = stage(second, third, narrow, CONTEXT_STAGE * (1 if narrow else 2))
        self.up_to_quarter = Bottleneck(third, second, narrow)
        self.decode = stage(second, second, narrow, [(1, False)] * (0 if narrow else 1))
        self.up_to_half = None if narrow else Bottleneck(second, first, narrow)
        self.head = (
            nn.Conv2d(second, classes, 1)
            if narrow
            else nn.Sequential(
                stage(first, first, narrow, [(1, False)]), nn.ConvTranspose2d(first, classes, 2, 2)
            )
        )

    def forward(self, image: Tensor) -> Tensor:
        filtered = self.initial(image)
        pooled = functional.max_pool2d(image, 2).to(filtered.dtype)
        half = self.initial_tail(torch.cat([filtered, pooled], 1))
        quarter = self.quarter(half)
        features = self.decode(self.up_to_quarter(self.eighth(quarter)) + quarter)
        if self.up_to_half is not None:
            features = self.up_to_half(features) + half
        return self.head(features)


def stage(inputs: int, outputs: int, narrow: bool, blocks: List[Tuple[int, bool]]) -> nn.Module:
    return nn.Sequential(
        Bottleneck(inputs, outputs, narrow),
        *(Bottleneck(outputs, outputs, narrow, *block) for block in blocks)
    )
