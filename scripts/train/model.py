# SPDX-License-Identifier: LGPL-2.1-or-later

"""The network in PyTorch. Quantised, it gives the very sums of src/network.

Tensors are by tile, row of quads, column of quads and channel.
"""

from dataclasses import dataclass

import torch
from torch import Tensor
from torch.nn import functional

from tiles import INPUTS, TERMS

# What the integers count in.
ACTIVATION_STEPS, WEIGHT_STEPS = 32, 64
SUM_STEPS = ACTIVATION_STEPS * WEIGHT_STEPS
MOST_ACTIVATION, MOST_WEIGHT = 127 / ACTIVATION_STEPS, 127 / WEIGHT_STEPS

# A sum wraps at 16.
SAFE_SUM = 11


@dataclass(frozen=True)
class Layer:
    name: str
    inputs: tuple[str, ...]
    channels: int
    size: int = 1


def layers(width: int) -> tuple[Layer, ...]:
    """Each quad is summed up, a narrow path looks around it, and the two are joined."""
    return (
        Layer("quad", ("input",), width),
        Layer("narrow", ("quad",), width // 2),
        Layer("near", ("narrow",), width // 2, 3),
        Layer("far", ("near",), width // 2, 3),
        Layer("joined", ("quad", "far"), width),
        Layer("output", ("joined",), 4 * (TERMS + 1)),
    )


NETWORKS = {"luma": layers(48), "chroma": layers(24)}

# By the name of a layer, followed by .weight or .bias.
Parameters = dict[str, Tensor]


def channels(network: str) -> dict[str, int]:
    return {"input": 4 * INPUTS} | {layer.name: layer.channels for layer in NETWORKS[network]}


def initial(network: str) -> Parameters:
    """The last layer starts small, and the result with it close to the mean's."""
    parameters = {}
    for layer in NETWORKS[network]:
        inputs = sum(channels(network)[name] for name in layer.inputs)
        gain = 0.1 if layer.name == "output" else 1.2
        weight = torch.randn(layer.channels, inputs, layer.size, layer.size)
        parameters[f"{layer.name}.weight"] = weight * gain / (inputs**0.5 * layer.size)
        parameters[f"{layer.name}.bias"] = torch.full((layer.channels,), gain / 12)
    return parameters


def rounded(values: Tensor, steps: int) -> Tensor:
    """Halves go up, as in C. The gradient passes as if nothing had been rounded."""
    plain = values.detach()
    return torch.floor(plain * steps + 0.5) / steps + (values - plain)


def run(network: str, parameters: Parameters, inputs: Tensor, quantised: bool) -> list[Tensor]:
    """Each layer's sums."""
    maps, sums = {"input": inputs.flatten(3) / ACTIVATION_STEPS}, []
    for layer in NETWORKS[network]:
        weight, bias = (parameters[f"{layer.name}.{part}"] for part in ("weight", "bias"))
        if quantised:
            weight, bias = rounded(weight, WEIGHT_STEPS), rounded(bias, SUM_STEPS)
        sources = [maps[name] for name in layer.inputs]
        x = torch.cat(sources, 3) if len(sources) > 1 else sources[0]
        y = functional.conv2d(x.permute(0, 3, 1, 2), weight, bias, padding="same")
        sums.append(y.permute(0, 2, 3, 1))
        if layer.name != "output":
            active = functional.hardtanh(sums[-1], 0, MOST_ACTIVATION)
            maps[layer.name] = rounded(active, ACTIVATION_STEPS) if quantised else active
    return sums


def blend(outputs: Tensor, inputs: Tensor, unit: Tensor) -> Tensor:
    """What is added to the mean's result, before its bounds. C rounds this at each step."""
    by_term = outputs.reshape(*outputs.shape[:3], TERMS + 1, 4)
    weights, correction = torch.split(by_term, [TERMS, 1], 3)
    total = (weights * inputs[..., :TERMS, :]).sum(3) / 512 + correction.squeeze(3) / 16
    return torch.clamp(total, -2, 2) * unit
