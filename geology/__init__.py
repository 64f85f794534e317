"""Brines, gas hydrates and fluid inclusions."""
