"""Writes a part: a coarse mesh, and samples of the true faces of its solid. Needs build123d."""

from pathlib import Path
from typing import Any

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepTools import BRepTools
from OCP.TopAbs import TopAbs_REVERSED
from OCP.TopLoc import TopLoc_Location

KINDS = ("plane", "cylinder", "cone", "sphere", "torus")
SAMPLES_BY_AREA, SAMPLES_PER_FACE = 3000, 100
FINE_ANGLE = 0.12


def _meshed(solid: Any, sag: float, angle: float) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Per face: its points, their parameters and its triangles."""
    BRepTools.Clean_s(solid.wrapped)
    BRepMesh_IncrementalMesh(solid.wrapped, sag, False, angle, False)
    found = []
    for face in solid.faces():
        place = TopLoc_Location()
        mesh = BRep_Tool.Triangulation_s(face.wrapped, place)
        nodes = range(1, mesh.NbNodes() + 1)
        points = np.array([mesh.Node(i).Transformed(place.Transformation()).Coord() for i in nodes])
        triangles = np.array([mesh.Triangle(i + 1).Get() for i in range(mesh.NbTriangles())]) - 1
        backward = face.wrapped.Orientation() == TopAbs_REVERSED
        found.append(
            (points, np.array([mesh.UVNode(i).Coord() for i in nodes]), triangles[:, :: -1 if backward else 1])
        )
    return found


def exported(solid: Any, sag: float, angle: float) -> np.ndarray:
    """The (triangles, 3, 3) corners that OpenCASCADE exports. The sag is a share of the diagonal."""
    faces = _meshed(solid, sag * solid.bounding_box().diagonal, angle)
    return np.concatenate([points[triangles] for points, _, triangles in faces])


def write_part(path: Path, corners: np.ndarray, solid: Any) -> None:
    rng, samples = np.random.default_rng(0), []
    vertices, index = np.unique(corners.reshape(-1, 3).astype(np.float32) + 0.0, axis=0, return_inverse=True)
    triangles = index.reshape(-1, 3)
    faces, fine = solid.faces(), _meshed(solid, 2e-5 * solid.bounding_box().diagonal, FINE_ANGLE)
    areas = np.array([face.area for face in faces])
    for face, area, (points, parameters, tiles) in zip(faces, areas, fine):
        a, b, c = points[tiles.T]
        sizes = np.linalg.norm(np.cross(b - a, c - a), axis=1)
        count = SAMPLES_PER_FACE + int(SAMPLES_BY_AREA * area / areas.sum())
        chosen = tiles[rng.choice(len(tiles), count, p=sizes / sizes.sum())]
        places = np.einsum("nk,nkc->nc", rng.dirichlet(np.ones(3), count), parameters[chosen])
        surface = BRepAdaptor_Surface(face.wrapped)
        samples.append([surface.Value(u, v).Coord() for u, v in places])
    np.savez_compressed(
        path,
        vertices=vertices,
        triangles=triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)].astype(np.int32),
        samples=np.concatenate(samples).astype(np.float32),
        sample_face=np.repeat(np.arange(len(faces)), list(map(len, samples))).astype(np.int32),
        kinds=np.array([_kind(face, own) for face, own in zip(faces, samples)]),
        areas=areas,
    )


def _kind(face: Any, samples: list[Any]) -> str:
    name, centred = face.geom_type.name.lower(), np.array(samples) - np.mean(samples, axis=0)
    widest, _, thinnest = np.linalg.svd(centred, compute_uv=False)
    return name if name in KINDS else "plane" if thinnest < 1e-7 * widest else "spline"
