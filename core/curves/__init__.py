"""Polylines: plans for them, and subdivision by a plan."""
