"""Exact solutions that owe nothing to the program. Tubes are on [0, 1] and split at 0.5."""

import numpy

GAMMA = 1.4


def bisect(rising, low, high):
    for _ in range(200):
        middle = (low + high) / 2
        low, high = (low, middle) if rising(middle) > 0 else (middle, high)
    return low


def velocity_lost(state, pressure):
    """Across the wave that takes `state` to `pressure`: a shock, or else a rarefaction."""
    rho, _, p = state
    if pressure > p:
        mass_flux = numpy.sqrt(rho * ((GAMMA + 1) * pressure + (GAMMA - 1) * p) / 2)
        return (pressure - p) / mass_flux
    sound = numpy.sqrt(GAMMA * p / rho)
    return 2 * sound / (GAMMA - 1) * ((pressure / p) ** ((GAMMA - 1) / (2 * GAMMA)) - 1)


def star_state(left, right):
    """Pressure and velocity between the two outer waves."""
    def gap(p):
        return velocity_lost(left, p) + velocity_lost(right, p) + right[1] - left[1]

    pressure = bisect(gap, 0, 100 * max(left[2], right[2]))
    return pressure, left[1] - velocity_lost(left, pressure)


def density_left_of_contact(state, pressure, velocity, speed):
    rho, u, p = state
    if pressure > p:
        ratio = (GAMMA - 1) / (GAMMA + 1)
        behind = rho * (pressure + ratio * p) / (ratio * pressure + p)
        return numpy.where(speed < (behind * velocity - rho * u) / (behind - rho), rho, behind)
    sound = numpy.sqrt(GAMMA * p / rho)
    in_fan = (2 * sound + (GAMMA - 1) * (u - speed)) / (GAMMA + 1)
    local = numpy.clip(in_fan, sound - (GAMMA - 1) / 2 * (velocity - u), sound)
    return rho * (local / sound) ** (2 / (GAMMA - 1))


def tube_density(left, right, time):
    """Density as a function of x, from states (rho, u, p)."""
    pressure, velocity = star_state(left, right)
    mirrored = (right[0], -right[1], right[2])

    def density(x):
        speed = (x - 0.5) / time
        return numpy.where(speed < velocity,
                           density_left_of_contact(left, pressure, velocity, speed),
                           density_left_of_contact(mirrored, pressure, -velocity, -speed))

    return density


def dry_dam_depth(time):
    return lambda x: numpy.clip((2 - (x - 0.5) / (numpy.sqrt(9.81) * time)) / 3, 0, 1) ** 2


def centres(cells, low=0, high=1):
    return low + (high - low) * (numpy.arange(cells) + 0.5) / cells


def tube_averages(function, cells, samples=1000):
    return function(centres(cells * samples)).reshape(cells, samples).mean(axis=1)


def vortex_averages(cells, time):
    nodes, weights = numpy.polynomial.legendre.leggauss(4)
    x = centres(cells, -10, 10)[:, None] + 10 / cells * nodes - time
    bump = numpy.exp(1 - x[:, :, None, None] ** 2 - x ** 2)
    rho = (1 - 25 * (GAMMA - 1) * bump / (8 * GAMMA * numpy.pi ** 2)) ** (1 / (GAMMA - 1))
    return numpy.einsum("jaib,a,b->ji", rho, weights / 2, weights / 2)


def table_solution(table, cells):
    """At the cell centres and the end time of one of the paper's tables."""
    if table >= 5:
        factor = numpy.sin(numpy.pi * (centres(cells) - 1)) ** 2
        return numpy.outer(factor, factor)
    x = centres(cells, -1, 1)
    if table == 3:
        return numpy.sin(numpy.pi * (x - 1)) ** 4
    if table == 4:
        u = numpy.ones(cells)
        for _ in range(100):
            u = 1 + 0.5 * numpy.sin(numpy.pi * (x - 0.33 * u))
        return u
    return numpy.sin(numpy.pi * (x - 10))


def osher(states, fluxes, speeds):
    """A scalar Riemann problem's entropy solution at each x/t. `states` run from left to right."""
    sign = 1 if states[0] < states[-1] else -1
    return states[numpy.argmin(sign * (fluxes - numpy.outer(speeds, states)), axis=1)]


def pulse_at_interface(x, at, density, speed):
    """Pressure at t = 1 of a pulse from x = -0.5 that met another material at x = `at`."""
    def pulse(start):
        return numpy.exp(-((start + 0.5) / 0.1) ** 2)

    impedance = density * speed
    reflected = (impedance - 1) / (impedance + 1)
    return numpy.where(x < at, pulse(x - 1) + reflected * pulse(2 * at - x - 1),
                       (1 + reflected) * pulse(at + (x - at) / speed - 1))
