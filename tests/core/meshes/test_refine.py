"""Mesh refinement on plain arrays, with no Blender."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from appint.core.curves.api import recognise
from appint.core.meshes.graph import NONE, components, ranked, walks
from appint.core.meshes.job import read_job
from appint.core.meshes.mesh import Blend, Fineness, Mesh, Method
from appint.core.meshes.normals import mixed_normals
from appint.core.meshes.precision import noise_of
from appint.core.meshes.refine import plan_refining
from appint.core.meshes.segment.competition import KINDS
from appint.core.meshes.segment.kind import Sample
from appint.core.meshes.surfaces import Surfaces
from appint.core.meshes.topology import first_alike

seeds = st.integers(0, 2**32 - 1)


def rotation(rng):
    return np.linalg.qr(rng.normal(size=(3, 3)))[0]


def mesh_of(points, quads):
    pairs = np.sort(np.stack([quads, np.roll(quads, -1, axis=1)], axis=-1).reshape(-1, 2))
    edges, corner_edge = np.unique(pairs, axis=0, return_inverse=True)
    none = np.zeros(len(edges), bool)
    return Mesh(
        points, edges, 4 * np.arange(len(quads) + 1), quads.ravel(), corner_edge.ravel(),
        chosen=~none, sharp=none, creased=none, marked=none, tension=np.full(len(edges), np.nan),
        pointed=np.zeros(len(points), bool), mirrored=np.zeros(len(points), bool),
        hidden_edges=none, hidden_faces=np.zeros(len(quads), bool),
        flat_faces=np.zeros(len(quads), bool), normals=np.zeros((quads.size, 0)),
        face_data=np.zeros((len(quads), 0)), corner_data=np.zeros((quads.size, 0)),
    )  # fmt: skip


def refined(mesh, levels):
    def read(paths, cornered):
        return [recognise(path.points, closed=path.closed, corners=path.corners) for path in paths]

    def unneeded(*_):
        pytest.fail("a sound grid of quads needs no triangulation")

    def collide(*_):
        return np.zeros((0, 2), np.int64)

    job = read_job(mesh, Method(read, read, read, unneeded, collide))
    return plan_refining(job, Fineness(lambda plans, _: levels * plans.curved, levels)).build().refined


def shuffled_torus(rng):
    """Uneven both ways, with its vertices and faces in any order and each face starting at any corner."""
    u, v = (2 * np.pi * (np.arange(n) + rng.uniform(-0.15, 0.15, n)) / n for n in rng.integers(8, 12, 2))
    radius, height = 3 + np.cos(v), np.sin(v) + 0 * u[:, None]
    points = np.stack([radius * np.cos(u[:, None]), radius * np.sin(u[:, None]), height], axis=-1)
    index = rng.permutation(len(u) * len(v)).reshape(len(u), len(v))
    quads = np.stack([np.roll(index, shift, (0, 1)) for shift in ((0, 0), (-1, 0), (-1, -1), (0, -1))], axis=-1)
    quads = np.array([np.roll(quad, rng.integers(4)) for quad in rng.permutation(quads.reshape(-1, 4))])
    return points.reshape(-1, 3)[np.argsort(index.ravel())], quads


@given(seeds, st.integers(1, 3))
def test_a_torus_is_exact_in_any_order_and_place(seed, levels):
    rng = np.random.default_rng(seed)
    (points, quads), turn = shuffled_torus(rng), rotation(rng)
    result = refined(mesh_of(points @ turn + 5, quads), levels)
    x, y, z = ((result.place(points @ turn + 5) - 5) @ turn.T).T
    assert len(x) == len(result.face_source) == len(result.edges) / 2 == 4**levels * len(points)
    assert np.abs(np.hypot(np.hypot(x, y) - 3, z) - 1).max() < 1e-9
    assert (np.bincount(result.corner_edge) == 2).all()


@pytest.mark.parametrize("seed", range(4))
def test_placing_is_linear_on_a_free_surface(seed):
    rng = np.random.default_rng(seed)
    points, quads = shuffled_torus(rng)
    place = refined(mesh_of(points + 0.05 * rng.normal(size=points.shape), quads), 2).place
    a, b = rng.normal(size=(2, *points.shape))
    assert np.allclose(place(a + 2 * b + 7), place(a) + 2 * place(b) + 7)
    assert np.allclose(place(np.hstack([a, b])), np.hstack([place(a), place(b)]))


def revolved(rng, name):
    """Points and normals on a patch of a surface about the z axis, by its own formula."""
    turn, way = rng.uniform(0, 1.5, 30), rng.uniform(0.2, 1.2, 30)
    radius, height, tilt = {
        "CYLINDER": (1 + 0 * way, way, 0 * way),
        "CONE": (1.5 - way * np.sin(0.5), way * np.cos(0.5), 0.5 + 0 * way),
        "SPHERE": (np.cos(way), np.sin(way), way),
        "TORUS": (1 + 0.5 * np.cos(way), 0.5 * np.sin(way), way),
    }[name]
    outward = np.stack([np.cos(turn), np.sin(turn)], axis=1)
    return np.c_[radius[:, None] * outward, height], np.c_[np.cos(tilt)[:, None] * outward, np.sin(tilt)]


@given(seeds, st.sampled_from(KINDS))
def test_each_kind_of_surface_is_fitted_from_rough_normals(seed, kind):
    rng = np.random.default_rng(seed)
    (points, normals), turn = revolved(rng, kind.shape.name), rotation(rng)
    points, normals = ((points - points.mean(axis=0)) @ turn)[None], (normals @ turn)[None]
    rough = normals + 0.01 * rng.normal(size=normals.shape)
    fits = kind.guesses(Sample(points, points, rough, np.array([[[0.0, 0, 0], [0, 0, 1]]])))
    for _ in range(20):
        fits = [kind.improved(fit, points) for fit in fits]
    best = min(fits, key=lambda fit: np.abs(fit.distances(points)).max())
    distances, found = best.nearest(points + 0.05 * normals)
    assert np.allclose(distances[..., None] * found, 0.05 * normals, atol=1e-7)
    assert np.allclose(best.points(best.chart(points + 0.05 * normals)), points + 0.05 * normals, atol=1e-9)


@pytest.mark.parametrize("extruded", [False, True])
def test_a_span_is_its_curve_swept(extruded):
    way, z = np.linspace(0, 0.8, 9), np.array([[0.0, 0, 1]])
    span = Surfaces.swept(0 * z, z, np.array([[1.0, 0, 0]]) * extruded, (2 * np.cos(way) + 1j * np.sin(way))[None])
    t, sweep = np.random.default_rng(0).uniform(0, 0.8, (2, 20))
    across = [2 * np.cos(t), sweep] if extruded else [2 * np.cos(t) * np.cos(sweep), 2 * np.cos(t) * np.sin(sweep)]
    points = np.stack([*across, np.sin(t)], axis=1)[None]
    assert np.abs(span.distances(points)).max() < 1e-9
    assert np.allclose(span.chart(points)[0, :, :2], np.c_[sweep, t / 0.4 - 1], atol=1e-8)


def test_noise_is_read_from_the_digits_but_not_from_round_dimensions():
    points = np.random.default_rng(0).uniform(-90, 90, (200, 3))
    written = np.array([float(f"{value:g}") for value in points.ravel()]).reshape(-1, 3)
    noises = [
        noise_of(each.astype(np.float32).astype(float)) for each in (points, points.round(), written, points.round(3))
    ]
    assert noises == pytest.approx([1.1e-5, 1.1e-5, 6.1e-5, 5.1e-4], rel=0.03)


@given(st.lists(st.tuples(st.integers(0, 19), st.integers(0, 19)), max_size=30))
def test_components_are_those_of_the_transitive_closure(links):
    a, b = np.array(links, int).reshape(-1, 2).T
    joined = np.eye(20, dtype=bool)
    joined[a, b] = joined[b, a] = True
    assert np.array_equal(components(20, a, b), np.linalg.matrix_power(joined, 20).argmax(axis=1))


@given(st.lists(st.tuples(st.integers(0, 4), st.sampled_from([0.0, 1.0, 2.5, np.inf])), max_size=20))
def test_entries_are_ranked_by_cost_and_then_by_their_order(entries):
    label, cost = np.array(entries).reshape(-1, 2).T
    found = ranked(5, label.astype(int), cost, 3)
    for each in range(5):
        order = sorted(np.flatnonzero(label == each), key=lambda entry: cost[entry])
        assert found[:, each].tolist() == [*order, NONE, NONE, NONE][:3]


@pytest.mark.parametrize(("vertices", "edges"), [(1, 0), (3, 20), (40, 3000), (30_000, 100_000)])
def test_each_edge_finds_the_first_between_its_vertices(vertices, edges):
    starts, steps = np.random.default_rng(edges).integers(0, [vertices, 70], (edges, 2)).T
    stops, seen = (starts + steps) % vertices, {}
    expected = [seen.setdefault(frozenset(pair), row) for row, pair in enumerate(zip(starts.tolist(), stops.tolist()))]
    assert first_alike(starts, stops).tolist() == expected


@given(seeds)
def test_walks_visit_every_item_once_and_follow_the_links(seed):
    rng = np.random.default_rng(seed)
    links = rng.permutation(40).reshape(-1, 2)[: rng.integers(21)]
    partner = np.full(40, NONE)
    partner[links] = links[:, ::-1]
    strings, closed = walks(partner, np.ones(20, bool))
    assert sorted(strings.items // 2) == list(range(20))
    for index, is_closed in enumerate(closed):
        ends = strings.row(index)
        assert np.array_equal(partner[ends[:-1] ^ 1], ends[1:])
        assert is_closed == (partner[ends[-1] ^ 1] == ends[0] and len(ends) > 2)


@given(st.floats(0.01, 2.0), st.floats(0, 1))
def test_normals_turn_at_an_even_rate(angle, share):
    normals = np.array([[1, 0, 0], [np.cos(angle), np.sin(angle), 0]])
    mixed = mixed_normals(normals, Blend.along(np.array([0]), np.array([1]), np.array([share])))
    assert np.allclose(mixed, [np.cos(share * angle), np.sin(share * angle), 0], atol=1e-3)
