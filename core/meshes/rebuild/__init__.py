"""Cuts the edges, makes the new faces, and checks them."""
