"""Where the new points go: on loops, on exact surfaces and their borders, and on free surfaces."""
