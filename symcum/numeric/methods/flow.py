"""A model without variance: each frequency follows dp/dt = a(p).

No polynomial basis could follow it for long, as nothing smooths the front. Instead the time to
reach a frequency, the integral of dp / a, is inverted.
"""

import numpy as np
from numpy.polynomial import legendre

from symcum.numeric.methods.diffusion import EPSILON, Diffusion, Floats
from symcum.numeric.methods.panels import Interval, Panels, edges_to, end_powers


class Flow:
    def __init__(self, diffusion: Diffusion, level: int) -> None:
        self.level, drift = level, diffusion.drift
        intervals = [] if drift.is_zero() else Interval.between_zeros(drift)
        self.parts = [(interval, interval.form(drift)) for interval in intervals]

    def path(self, p: float, q: float, times: Floats) -> tuple[Floats, Floats, Floats]:
        """p and q at each time, and how far rounding in the time may have moved them."""
        for interval, drift in self.parts:
            direction = 1 if drift.exact[0] > 0 else -1
            start = direction * float(interval.coordinate(np.array(p), np.array(q)))
            entry = float(interval.left if direction > 0 else interval.right)
            if np.isfinite(start) or (p == entry and start < 0 and not drift.orders[direction < 0]):
                break
        else:
            return np.full(len(times), p), np.full(len(times), q), np.zeros(len(times))

        def slowness(onward: Floats) -> Floats:  # dt/d|y|
            y = direction * onward
            powers = end_powers(y, 1 - drift.orders[0], 1 - drift.orders[1])
            logarithm = powers + np.log(interval.width / abs(drift.reduced(y)))
            return np.asarray(np.exp(np.minimum(logarithm, 700)))

        edges = edges_to(drift.extent(), self.level, np.array([start]))
        panels = Panels(slowness, edges[edges >= start])
        clock = panels.integral_at_edges(panels.edges[0])
        panel = np.minimum(clock.searchsorted(times, side="right"), len(clock) - 1) - 1
        series, left = panels.integral_within()[panel].T, times - clock[panel]
        x = np.zeros(len(times))
        for halving in range(1, 54):
            x += np.where(legendre.legval(x, series, tensor=False) < left, 1, -1) * 0.5**halving
        onward = panels.edges[panel] + panels.halves[panel] * (1 + x)
        onward[times >= clock[-1]] = np.inf
        p_then, q_then = interval.frequencies(direction * onward)
        moving = np.isfinite(onward)
        speed = np.exp(end_powers(onward[moving], 1, 1)) / slowness(onward[moving])
        error = np.zeros(len(times))
        error[moving] = 4 * EPSILON * times[moving] * speed
        return p_then, q_then, error
