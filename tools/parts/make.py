"""Makes parts to score: python tools/dev.py make-parts FOLDER START_SEED STOP_SEED."""

import sys
from pathlib import Path

import booleans
import exported
import hardware
import junctions
import lofts
import mechanical
import numpy as np
import trimmed
import turned
from truth import exported as triangles_of
from truth import write_part

# The largest sag as a share of the diagonal, and OpenCASCADE's angle: by three angles, and by two sags.
EXPORTS = ((1e-2, 0.5), (1e-2, 0.8), (2e-3, 0.35), (1e-3, 1.0), (3e-4, 0.7))
SIDES = (12, 16, 24, 32, None)
# A new design goes last, so that the seeds keep their parts.
MODULES = (exported, booleans, trimmed, turned, hardware, mechanical, junctions, lofts)


def make(folder: Path, seed: int) -> None:
    for number, design in enumerate(design for module in MODULES for design in module.DESIGNS):
        rng, turn = np.random.default_rng([seed, number]), (seed + number) % len(EXPORTS)
        try:
            if design in booleans.DESIGNS:
                twin = design(booleans.Kit(SIDES[turn]), rng)
                write_part(folder / f"boolean_{design.__name__}_{seed}.npz", twin.corners(), twin.exact)
            else:
                solid = design(rng)
                write_part(folder / f"{design.__name__}_{seed}.npz", triangles_of(solid, *EXPORTS[turn]), solid)
        except (ValueError, AttributeError) as error:  # the kernel cannot make or mesh every random solid
            print(f"No {design.__name__} for seed {seed}: {error}")


if __name__ == "__main__":
    target = Path(sys.argv[1])
    target.mkdir(parents=True, exist_ok=True)
    for each in range(int(sys.argv[2]), int(sys.argv[3])):
        make(target, each)
