"""Shows the reading of the selection in the 3D View: `watch` keeps it up to date, and `paint` draws it."""
