# SPDX-License-Identifier: LGPL-2.1-or-later

"""Trains one network on prepare.py's tiles, on one core. See docs/learned.md.

The state is saved as it goes. A run that was stopped goes on from there, to the same result.
"""

import argparse
import math
import sys
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn.utils.clip_grad import clip_grad_norm_

import model
import tiles
from model import Parameters
from takes import Samples

BATCH = 64  # pairs
RATE, BETAS = 4e-3, (0.9, 0.99)
QUANTISED_SHARE = 0.15  # of the steps, at the end

# A saved state serves only a run that has the same.
SETTINGS = ("network", "steps", "seed", "steady", "detail")


def load_pairs(folder: Path, network: str) -> Samples:
    parts = [np.load(path, "r") for path in sorted(folder.glob(f"*.{network}.npy"))]
    if not sum(map(len, parts)):
        sys.exit(f"fit: no {network} tiles in {folder}")
    pairs = np.concatenate(parts)
    errors = np.square(pairs["target"], dtype="f4").sum((1, 2, 3, 4))
    pairs["weight"] /= (pairs["weight"] * errors).mean()
    return np.asarray(pairs)


def loss_of(args: argparse.Namespace, parameters: Parameters, batch: Samples,
            quantised: bool, guarded: bool) -> Tensor:
    """Squared error, its change from one picture to the next, and sums that come near wrapping."""
    given = {name: torch.from_numpy(batch[name].astype("f4")) for name in tiles.PAIR.names or ()}
    inputs, unit, low, high, target, detail = (
        given[name].flatten(0, 1) for name in ("inputs", "unit", "low", "high", "target", "detail")
    )
    sums = model.run(args.network, parameters, inputs, quantised)
    result = torch.clamp(model.blend(sums[-1], inputs, unit), low, high)
    error = (result - (target + args.detail * detail)).view(len(batch), 2, -1)
    squares = error.square().sum((1, 2)) + args.steady * (error[:, 0] - error[:, 1]).square().sum(1)
    loss: Tensor = (given["weight"] * squares).mean() / (1 + args.steady)
    for layer in sums if guarded else ():
        loss = loss + (layer.abs() - model.SAFE_SUM).relu().sum() * 1e-4
    return loss


def rate_at(progress: float) -> float:
    return RATE * min(progress / 0.02, 1) * (0.002 + math.cos(progress * math.pi / 2) ** 2)


def fit(args: argparse.Namespace) -> None:
    torch.manual_seed(args.seed)
    parameters = model.initial(args.network)
    optimiser = torch.optim.Adam([p.requires_grad_() for p in parameters.values()], betas=BETAS)
    settings = {name: getattr(args, name) for name in SETTINGS}
    done, losses = 0, []
    if args.state.exists():
        state = torch.load(args.state)
        if state["settings"] != settings:
            sys.exit(f"fit: {args.state} is of a run with {state['settings']}; "
                     "remove it to start anew")
        for name, parameter in parameters.items():
            parameter.data.copy_(state["parameters"][name])
        optimiser.load_state_dict(state["optimiser"])
        done = state["done"]

    last = min(args.steps, args.stop or args.steps)
    pairs = load_pairs(args.tiles, args.network) if done < last else np.zeros(0, tiles.PAIR)
    for step in range(done + 1, last + 1):
        progress = step / args.steps
        batch = pairs[np.random.default_rng([args.seed, step]).integers(len(pairs), size=BATCH)]
        loss = loss_of(args, parameters, batch, progress > 1 - QUANTISED_SHARE, step % 8 == 0)
        optimiser.zero_grad()
        torch.autograd.backward(loss)
        clip_grad_norm_(parameters.values(), 1)
        optimiser.param_groups[0]["lr"] = rate_at(progress)
        optimiser.step()
        for parameter in parameters.values():
            parameter.data.clamp_(-model.MOST_WEIGHT, model.MOST_WEIGHT)
        losses.append(loss.item())
        if step % 2000 == 0 or step == last:
            print(f"FIT  {args.network}: step {step} of {args.steps}, loss {np.mean(losses):.4f}",
                  flush=True)
            losses.clear()
            torch.save({"settings": settings, "done": step, "optimiser": optimiser.state_dict(),
                        "parameters": {name: p.data for name, p in parameters.items()}},
                       args.state.with_suffix(".part"))
            args.state.with_suffix(".part").replace(args.state)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("network", choices=model.NETWORKS)
    add("--tiles", type=Path, required=True, metavar="FOLDER")
    add("--state", type=Path, required=True, metavar="FILE")
    add("--steps", type=int, required=True)
    add("--stop", type=int, metavar="STEP", help="stop early, to go on another time")
    add("--seed", type=int, default=1)
    add("--steady", type=float, default=0.8, help="weight of the error's change between pictures")
    add("--detail", type=float, default=0.25,
        help="how far the target lies from the truth to the input, where that has no aliasing")
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    fit(parser.parse_args())


if __name__ == "__main__":
    main()
