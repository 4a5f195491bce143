"""run-many.py SCRIPT: runs a Python script once for each line of arguments on standard input, loading its imports once."""
import runpy
import sys

script = sys.argv[1]
for line in sys.stdin:
    sys.argv = [script, *line.split()]
    runpy.run_path(script, run_name="__main__")
