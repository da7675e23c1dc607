"""The operators. Errors become reports here, and nowhere else."""
