"""What the borrowed modules ask of PyPy."""
