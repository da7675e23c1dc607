"""Makes parts to score from STEP files: python tools/dev.py convert-parts STEP_FOLDER FOLDER [SAG ANGLE].

Each file gives its solid with the most faces. The sag is a share of the diagonal, and the angle is OpenCASCADE's.
"""

import sys
from pathlib import Path

import build123d as cad
from truth import exported, write_part

MOST_FACES, MOST_TRIANGLES = 330, 12_000  # larger parts take minutes to score
FEWEST_CURVED = 3


def convert(path: Path, folder: Path, sag: float = 1e-2, angle: float = 0.5) -> None:
    for solid in sorted(cad.import_step(path).solids(), key=lambda each: -len(each.faces())):
        curved = [face.geom_type != cad.GeomType.PLANE for face in solid.faces()]
        suited = len(curved) <= MOST_FACES and sum(curved) >= FEWEST_CURVED
        if suited and len(corners := exported(solid, sag, angle)) <= MOST_TRIANGLES:
            write_part(folder / f"{path.stem}.npz", corners, solid)
            return


if __name__ == "__main__":
    source, target = map(Path, sys.argv[1:3])
    target.mkdir(parents=True, exist_ok=True)
    for each in sorted(path for path in source.iterdir() if path.suffix.lower() in (".step", ".stp")):
        try:
            convert(each, target, *map(float, sys.argv[3:]))
        except (ValueError, AttributeError) as error:  # the kernel cannot mesh every solid
            print(f"No part from {each.name}: {error}")
