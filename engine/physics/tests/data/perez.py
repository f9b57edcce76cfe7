"""Write perez.csv: pvlib's irradiance on tilted planes under drawn skies."""

import random
from pathlib import Path

import pvlib

draw = random.Random(1)
lines = ["tilt_deg,azimuth_deg,sun_zenith_deg,sun_azimuth_deg,ghi,dni,dhi,beam,sky,ground"]
for _ in range(80):
    tilt, azimuth = draw.choice([0, 20, 45, 90]), draw.randrange(360)
    zenith, sun_azimuth = draw.randrange(89), draw.randrange(360)
    dni, dhi = round(1000 * draw.random() ** 2), draw.randrange(20, 300)
    ghi = round(dhi + dni * pvlib.tools.cosd(zenith))
    plane = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, zenith, sun_azimuth, dni, ghi, dhi, dni_extra=1366.1, albedo=0.2, model="perez"
    )
    parts = [round(float(plane[part]), 4) for part in ("poa_direct", "poa_sky_diffuse", "poa_ground_diffuse")]
    lines.append(",".join(map(str, [tilt, azimuth, zenith, sun_azimuth, ghi, dni, dhi, *parts])))
Path(__file__).with_name("perez.csv").write_text("\n".join(lines) + "\n")
