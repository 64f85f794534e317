"""Each module's `report()` times one group of jobs."""
