"""Brines, gas hydrates and fluid inclusions."""

from symeos.geology import h2o_nacl

__all__ = [
    "h2o_nacl",
]
