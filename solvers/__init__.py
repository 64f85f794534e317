"""Hand-written numba algorithms. They see kernels, never a model. Private: use `Fluid`."""
