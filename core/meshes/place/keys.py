"""Carries the offsets of new points over to shape keys.

Subdivision is linear, so a key takes the weights of the basis. What a projection adds to that is turned and stretched
as the key turns and stretches the old edges around it.
"""

import numpy as np

from ...arrays import Floats, Ints
from ..graph import totals
from ..topology import Topology

FLAT = 1e-10  # the least spread of those edges, squared, in a direction that counts


def carried(topo: Topology, values: Floats, anchors: Ints, offsets: Floats) -> Floats:
    """(n, 3 k) offsets for (vertices, 3 k) values, from the (n, 3) of the basis and (n, 4) vertices near each."""
    ends, count = topo.ends, len(values)
    spans = [table[ends[:, 1]] - table[ends[:, 0]] for table in (topo.points, values)]
    moments = [(spans[0][:, :, None] * span[:, None]).reshape(len(ends), -1) for span in spans]
    sets, which = np.unique(np.sort(topo.home[anchors], axis=1), axis=0, return_inverse=True)
    own, mixed = (
        (totals(count, ends[:, 0], each) + totals(count, ends[:, 1], each))[sets].sum(axis=1).reshape(len(sets), 3, -1)
        for each in moments
    )
    inverse = np.linalg.pinv(own, FLAT, hermitian=True)
    beyond = np.tile(np.eye(3) - inverse @ own, values.shape[1] // 3)  # where the edges span no space, as it is
    return np.einsum("ni,nij->nj", offsets, (inverse @ mixed + beyond)[which.ravel()])
