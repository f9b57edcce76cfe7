"""Print a room's temperature in kelvin at each of 49 hour marks, as FMPy simulates it: `fmpy_reference.py FMU`."""

import sys

import fmpy
import numpy as np

HOURS = 48

# Each hour's values stand at both of its ends, so that FMPy holds them rather than interpolates.
rows = [(3600.0 * mark, 0.1 * (hour % 24), hour % 24 >= 18) for hour in range(HOURS + 1) for mark in (hour, hour + 1)]
result = fmpy.simulate_fmu(
    sys.argv[1],
    validate=False,
    stop_time=HOURS * 3600.0,
    output_interval=3600.0,
    start_values={"capacity": 500.0, "outdoors": 278.15},
    input=np.array(rows, dtype=[("time", float), ("heat", float), ("shut", bool)]),
    output=["temperature"],
)
print(*result["temperature"])
