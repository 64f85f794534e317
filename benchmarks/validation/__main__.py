"""`make validate DATA=folder [ARGS=module]`."""

import sys
from pathlib import Path

from benchmarks.reports import print_reports

print_reports("benchmarks.validation", sys.argv[2:], Path(sys.argv[1]))
