"""Speed, robustness and accuracy, measured; run through the Makefile."""
