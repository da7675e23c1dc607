"""The live modifier: a Geometry Nodes group that is built by code and needs no Python once it is built.

`group` is the way in. `scheme`, `tension`, `arcs` and `surface` describe its parts, in the words of `graph`.
"""
