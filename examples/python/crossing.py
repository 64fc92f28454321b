import math

import shoal


@shoal.model(outputs={"miss": "m", "arrived": bool}, units={"current": "m/s", "gain": "rad/m"})
def crossing(current=0.3, gain=0.05, seconds=300, *, rng):
    """How far a heading autopilot strays in a cross current."""
    across = 0.0
    for compass_error in rng.normal(0, math.radians(3), seconds):
        heading = -math.atan(gain * across) + compass_error
        across += 1.5 * math.sin(heading) + current
    return {"miss": abs(across), "arrived": abs(across) < 5}
