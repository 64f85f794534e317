"""`make bench [ARGS=module]`."""

import sys

from benchmarks.reports import print_reports

print_reports("benchmarks.speed", sys.argv[1:])
