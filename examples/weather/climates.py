"""Print the tables of docs/climates.md: `climates.py DEWLINE YEAR.epw...`.

Each real year is compared with the synthetic year made from its own monthly means. Exits with 1 if PV yield is off
by more than 4 % or the harvester's water by more than 8 %.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

PV = str(Path(__file__).parent.parent / "benchmark" / "pv.toml")
PV_LIMIT, WATER_LIMIT = 4.0, 8.0


def dewline(*arguments: str) -> Any:
    return json.loads(subprocess.run([sys.argv[1], *arguments, "--json"], check=True, capture_output=True).stdout)


def pv_mwh(weather: str) -> float:
    return float(dewline("run", PV, "--weather", weather)["energy"]["electricity_generated_kwh"]) / 1000


def water_m3(weather: str, *options: str) -> float:
    return float(dewline("run", "packed-bed-harvester", "--weather", weather, *options)["water"]["produced_m3"])


def percent(value: float, reference: float) -> float:
    return 100 * (value / reference - 1)


def compare(years: list[str]) -> bool:
    print("| Real year | PV, MWh | Synthetic | Water, m³ | Synthetic |\n|---|--:|--:|--:|--:|")
    passed = True
    with tempfile.TemporaryDirectory() as folder:
        for year in years:
            climate = dewline("weather", "climate", year, "--out", f"{folder}/climate.toml")["path"]
            pv, water = pv_mwh(year), water_m3(year)
            pv_gap, water_gap = percent(pv_mwh(climate), pv), percent(water_m3(climate), water)
            name = Path(year).name.split(".epw")[0].split("_", 1)[-1].replace("_", ", ").replace(".", " ")
            print(f"| {name} | {pv:.1f} | {pv_gap:+.1f} % | {water:.2f} | {water_gap:+.1f} % |")
            passed &= abs(pv_gap) <= PV_LIMIT and abs(water_gap) <= WATER_LIMIT
    return passed


def shift_dew_points() -> None:
    print("\n| Site | Water, m³ | Dew point −2 K | +2 K |\n|---|--:|--:|--:|")
    for site in ("mosul", "muscat"):
        water = water_m3(site)
        drier, moister = (percent(water_m3(site, "--set", f"site.dew_point_shift={k} K"), water) for k in (-2, 2))
        print(f"| `{site}` | {water:.2f} | {drier:+.1f} % | {moister:+.1f} % |")


if __name__ == "__main__":
    is_within_limits = compare(sys.argv[2:])
    shift_dew_points()
    sys.exit(0 if is_within_limits else 1)
