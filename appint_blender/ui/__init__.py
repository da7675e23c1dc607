"""The sidebar, the menu entries and the console's way in."""
