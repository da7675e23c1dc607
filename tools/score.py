"""The worst error on each of the scoreboard's shapes over many seeds, beside that of scipy's cubic spline."""

import sys
from collections import defaultdict

import checkout
import hard_shapes
import numpy as np
import shapes

BOUNDS = (shapes.EXACT_FLOAT64, shapes.EXACT_FLOAT32, 1e-4)


def errors(case: shapes.Case) -> tuple[float, ...]:
    """From float64, float32 and rounded points; and the baseline's."""
    double, single, baseline = shapes.score(case)
    points = hard_shapes.rounded(case.points)
    return (
        double,
        single,
        shapes.error(case, points, appint.refine(points, shapes.LEVELS, closed=case.closed)),
        baseline,
    )


def main(seeds: range) -> None:
    found = defaultdict(list)
    for seed in seeds:
        for case in shapes.cases(seed) + hard_shapes.cases(seed):
            found[case.group, case.name].append(errors(case))
    print(f"{'':38}{'float64':>9}{'float32':>9}{'rounded':>9}{'scipy':>9}")
    ratios, missed = [], []
    for (group, name), rows in found.items():
        table = np.array(rows)
        if group == "free":
            ratios.append(np.log(table[:, 0] / table[:, 3]))
            verdict = f"{np.exp(ratios[-1].mean()):.2f} of scipy's"
        else:
            wrong = [seeds[row] for row in np.flatnonzero((table[:, :3] > BOUNDS).any(axis=1))]
            missed += wrong
            verdict = f"NOT EXACT on seeds {wrong}" if wrong else "exact"
        print(f"{group:8}{name:30}{''.join(f'{worst:9.0e}' for worst in table.max(axis=0))}  {verdict}")
    print(f"Free curves, geometric mean: {np.exp(np.mean(ratios)):.2f} of scipy's. Misses: {len(missed)}.")


if __name__ == "__main__":
    appint = checkout.load()
    numbers = [int(word) for word in sys.argv[1:]] or [3]
    main(range(*numbers))
