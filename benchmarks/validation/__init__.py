"""Each module's `report(data)` compares models with the measured tables in a folder."""
