"""`python -m symeos.cli`."""

from symeos.cli import main

main()
