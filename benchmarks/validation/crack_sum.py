"""A crack grown one cycle at a time, from the published formulas. It imports nothing of rigbench.

Stress is in MPa, lengths in metres, and K in MPa m^0.5.
"""

from math import cos, pi, sin, sqrt, tan

C, N, P, Q, TOUGHNESS, THRESHOLD, YIELD = 2.56e-11, 2.7, 0.25, 0.25, 121.0, 4.4, 1207.0
ALPHA, FLOW = 2.5, 0.3
THICKNESS, WIDTH = 0.025, 0.035

A0 = (0.825 - 0.34 * ALPHA + 0.05 * ALPHA**2) * cos(pi * FLOW / 2) ** (1 / ALPHA)
A1 = (0.415 - 0.071 * ALPHA) * FLOW
A3 = 2 * A0 + A1 - 1
A2 = 1 - A0 - A1 - A3


def nasgro(k_max: float, k_min: float, size: float) -> float:
    """da/dN with Newman's opening function, for C_th = 0."""
    if k_max <= 0:
        return 0.0
    r, dk = k_min / k_max, k_max - k_min
    f = max(r, A0 + A1 * r + A2 * r**2 + A3 * r**3) if r >= 0 else A0 + A1 * max(r, -2)
    u = (1 - f) / (1 - r)
    dk_th = THRESHOLD * sqrt(size / (size + 38.1e-6)) * (1 - A0) / u
    if dk <= dk_th:
        return 0.0
    return C * (u * dk) ** N * (1 - dk_th / dk) ** P / (1 - k_max / TOUGHNESS) ** Q


def tada(a: float, bending: bool) -> float:
    """K for a unit stress at an edge crack."""
    r = a / THICKNESS
    b = pi * r / 2
    f = (
        0.923 + 0.199 * (1 - sin(b)) ** 4
        if bending
        else 0.752 + 2.02 * r + 0.37 * (1 - sin(b)) ** 3
    )
    return sqrt(tan(b) / b) / cos(b) * f * sqrt(pi * a)


def newman_raju(shape: str, a: float, c: float, phi: float, bending: bool) -> float:
    """K for a unit stress at the angle `phi` from the c tip of a surface or corner crack."""
    v, r, s, k = a / THICKNESS, min(a / c, c / a), sin(phi), cos(phi)
    k0 = 0.55 if shape == "surface" else 0.64
    if a <= c:
        f_phi = (r**2 * k**2 + s**2) ** 0.25
        h1 = 1 - 0.34 * v - 0.11 * r * v
        h2 = 1 - (1.22 + 0.12 * r) * v + (k0 - 1.05 * r**0.75 + 0.47 * r**1.5) * v**2
    else:
        f_phi = (r**2 * s**2 + k**2) ** 0.25
        h1 = 1 - (0.04 + 0.41 * r) * v + (0.55 - 1.93 * r**0.75 + 1.38 * r**1.5) * v**2
        h2 = 1 - (2.11 - 0.77 * r) * v + (k0 - 0.72 * r**0.75 + 0.14 * r**1.5) * v**2
    h = h1 + (h2 - h1) * s ** (0.2 + r + 0.6 * v) if bending else 1.0
    (m1, m2, m3), g, f_w = (_surface if shape == "surface" else _corner)(a, c, v, r, s, k)
    f = (m1 + m2 * v**2 + m3 * v**4) * g * f_phi * f_w
    return h * f * sqrt(pi * a / (1 + 1.464 * r**1.65))


def _surface(a: float, c: float, v: float, r: float, s: float, k: float) -> tuple:
    f_w = cos(pi * c * sqrt(v) / WIDTH) ** -0.5
    if a <= c:
        m = 1.13 - 0.09 * r, -0.54 + 0.89 / (0.2 + r), 0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24
        return m, 1 + (0.1 + 0.35 * v**2) * (1 - s) ** 2, f_w
    m = sqrt(r) * (1 + 0.04 * r), 0.2 * r**4, -0.11 * r**4
    return m, 1 + (0.1 + 0.35 * r * v**2) * (1 - s) ** 2, f_w


def _corner(a: float, c: float, v: float, r: float, s: float, k: float) -> tuple:
    x, w = c / WIDTH * sqrt(v), min(a, c) / THICKNESS
    f_w = 1 - 0.2 * x + 9.4 * x**2 - 19.4 * x**3 + 27.1 * x**4
    g = (1 + (0.08 + 0.4 * w**2) * (1 - s) ** 3) * (1 + (0.08 + 0.15 * w**2) * (1 - k) ** 3)
    if a <= c:
        m = 1.08 - 0.03 * r, -0.44 + 1.06 / (0.3 + r), -0.5 + 0.25 * r + 14.8 * (1 - r) ** 15
        return m, g, f_w
    return (sqrt(r) * (1.08 - 0.03 * r), 0.375 * r**2, -0.25 * r**2), g, f_w


def passes(
    cycles: list[tuple[float, float]],
    size: float,
    shape: str,
    bending: bool = False,
    wheeler: float = 0.0,
    shut_off: float = 0.0,
) -> float:
    """Passes through the (high, low) `cycles` until fracture, from a = c = `size`.

    Each tip remembers its last overload, with a plastic zone in plane stress. A crack that leaves
    Newman and Raju's range goes on as an edge crack.
    """
    sizes, overloads, done = [size, size], [(0.0, 0.0, 0.0)] * 2, 0
    half_room = WIDTH / 4 if shape == "surface" else WIDTH / 2
    while True:
        high, low = cycles[done % len(cycles)]
        a, c = sizes
        if a > 0.8 * THICKNESS or c >= half_room or a / c < 0.2:
            shape = "through"
        if shape == "through":
            units = [tada(a, bending)]
        else:
            units = [newman_raju(shape, a, c, phi, bending) for phi in (pi / 2, 0.0)]
        for tip, unit in enumerate(units):
            k_max, k_min, at, slowed = high * unit, low * unit, sizes[tip], 1.0
            if k_max >= TOUGHNESS:
                return done / len(cycles)
            zone, (a_ol, r_ol, k_ol) = (k_max / YIELD) ** 2 / (2 * pi), overloads[tip]
            if at + zone >= a_ol + r_ol:
                overloads[tip] = at, zone, k_max
            elif shut_off:
                needed = k_ol * sqrt(1 - (at - a_ol) / r_ol)
                lowered = (1 - THRESHOLD / k_max) / (shut_off - 1) * (needed - k_max)
                k_max, k_min = k_max - lowered, k_min if low < 0 else max(k_min - lowered, 0.0)
            else:
                slowed = (zone / (a_ol + r_ol - at)) ** wheeler
            sizes[tip] += slowed * nasgro(k_max, k_min, at)
        done += 1
