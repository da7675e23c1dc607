"""Curve objects, hair and Grease Pencil: each is read into `Splines`, refined alike, and written back."""
