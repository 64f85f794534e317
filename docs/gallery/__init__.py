"""Each module's `FIGURES` maps a picture's name to the function that draws it."""
