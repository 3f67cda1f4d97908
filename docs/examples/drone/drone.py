"""A drone that flies east and keeps its height above the ground, by a simulated lidar.

Usage: drone.py SOURCE LON LAT
"""
import sys

import numpy as np
import terrace

SPEED = 15.0  # metres a second
CLIMB = 12.0
ABOVE = 40.0
STEP = 0.1  # seconds


def fly(source: str, lon: float, lat: float) -> None:
    dataset = terrace.open(source)
    local = dataset.local_frame(lon, lat)
    dip, swing = np.meshgrid(np.radians(np.linspace(10, 90, 32)), np.radians(np.linspace(-20, 20, 16)))
    beams = np.stack([np.cos(dip) * np.cos(swing), np.cos(dip) * np.sin(swing), -np.sin(dip)], axis=-1)

    with dataset.follow(lon, lat, radius=300, max_error=0.25) as ground:
        position = np.array([0, 0, ground.next().heights(lon, lat) + ABOVE])
        lowest = ABOVE
        for step in range(300):
            ground.move_to(position[0], position[1], (SPEED, 0), frame=local)
            terrain = ground.latest()
            # A real flight takes long enough for the ground to arrive. This one would outrun it.
            while terrain is None or np.isnan(terrain.heights(position[0] + 150, 0, frame=local)):
                terrain = ground.next(timeout=30)
            ranges = terrain.rays(position, beams, 120, frame=local)
            highest = np.nanmax(position[2] + ranges * beams[..., 2])
            position += (SPEED * STEP, 0, np.clip(highest + ABOVE - position[2], -CLIMB * STEP, CLIMB * STEP))
            lowest = min(lowest, position[2] - float(terrain.heights(position[0], position[1], frame=local)))
            if step % 50 == 49:
                print(f"{position[0]:4.0f} m east, at {position[2]:.1f} m; {np.isfinite(ranges).sum()} beams hit")
    print(f"closest to the ground: {lowest:.1f} m")


if __name__ == "__main__":
    fly(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))
