"""Edits by the shape: other counts of sides, and loops moved onto their shape. Both read a mesh as Refine does."""
