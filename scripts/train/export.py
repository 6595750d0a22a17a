# SPDX-License-Identifier: LGPL-2.1-or-later

"""Writes the quantised networks as C, in the layout of src/network/network.h."""

import argparse
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch

import model
from model import Parameters
from takes import Samples

HEAD = """\
/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Written by `make train`; do not edit. docs/learned.md says what these were trained on. */

#include "taa/learned.h"

/* clang-format off */"""

# A layer's inputs must lie side by side.
MAP_ORDER = ("input", "quad", "far", "narrow", "near", "joined", "output")

# Inputs are stored with this added, and adding the second to a sum rounds its activation.
INPUT_OFFSET, ROUNDING = 64, model.WEIGHT_STEPS // 2


def load(folder: Path, network: str) -> Parameters:
    path = folder / f"{network}.state"
    if not path.exists():
        sys.exit(f"{path} is missing")
    state = torch.load(path)
    if state["done"] != state["settings"]["steps"]:
        sys.exit(f"{path} is of a run that has not finished")
    parameters: Parameters = state["parameters"]
    return parameters


def integers(parameters: Parameters, name: str, steps: int) -> Samples:
    return np.asarray(model.rounded(parameters[name], steps).numpy() * steps, np.int64)


def array(kind: str, name: str, values: Samples) -> str:
    lines = textwrap.wrap(", ".join(map(str, values.ravel())), 96, break_on_hyphens=False)
    return "\n    ".join([f"static const {kind} {name}[{values.size}] = {{", *lines]) + "\n};"


def declarations(network: str, parameters: Parameters) -> Iterator[str]:
    maps = {name: count // 4 for name, count in model.channels(network).items()}
    first = {name: sum(maps[n] for n in MAP_ORDER[:i]) for i, name in enumerate(MAP_ORDER)}
    rows = []
    for layer in model.NETWORKS[network]:
        name, inputs = f"{network}_{layer.name}", sum(maps[n] for n in layer.inputs)
        weights = integers(parameters, f"{layer.name}.weight", model.WEIGHT_STEPS)
        biases = integers(parameters, f"{layer.name}.bias", model.SUM_STEPS)
        biases += ROUNDING * (layer.name != "output")
        biases -= INPUT_OFFSET * weights.sum((1, 2, 3)) * ("input" in layer.inputs)
        by_map = weights.reshape(-1, 4, inputs, 4, layer.size, layer.size)
        yield array("int8_t", f"{name}_weights", by_map.transpose(0, 2, 5, 4, 1, 3))
        yield array("int16_t", f"{name}_biases", biases.astype(np.int16))
        rows.append(f"    {{{layer.size}, {first[layer.inputs[0]]}, {inputs}, {first[layer.name]}, "
                    f"{maps[layer.name]}, {name}_weights, {name}_biases}},\n")
    yield f"static const UjConvolution {network}_layers[] = {{\n{''.join(rows)}}};"
    yield (f"const UjNetwork uj_{network}_network = "
           f"{{{first['output']}, {len(rows)}, {network}_layers}};")


def source(networks: dict[str, Parameters]) -> str:
    parts = [part for network in networks for part in declarations(network, networks[network])]
    return "\n\n".join([HEAD, *parts]) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("states", type=Path, help="the folder of luma.state and chroma.state")
    parser.add_argument("output", type=Path)
    args = parser.parse_args()
    args.output.write_text(source({name: load(args.states, name) for name in model.NETWORKS}))


if __name__ == "__main__":
    main()
