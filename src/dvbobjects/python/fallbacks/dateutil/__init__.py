"""As much of dateutil as it takes to find the days on which the clocks change, for a Python that lacks the real one."""
