"""Refinement of polygon meshes: their topology and geometry, as plain arrays."""
