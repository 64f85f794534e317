"""The shipped models as numba modules. `make generate` writes every other file in this folder."""
