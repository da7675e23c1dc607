"""The paper of Conti, Gemignani and Romani: spaces, symbols, solvers, presets and analysis."""
