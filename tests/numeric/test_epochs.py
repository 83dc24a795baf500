"""How times are shared out among epochs, whatever their diffusions are."""

from math import inf

import numpy as np

from symcum.numeric.epochs import TimesByEpoch


def shared_out(durations, times):
    schedule = TimesByEpoch(durations, np.array(times, dtype=float))
    return schedule.epochs("abc"), schedule.order.tolist()


def test_each_distinct_time_is_counted_from_the_start_of_its_epoch():
    epochs, order = shared_out([0.1, 0.2, inf], [inf, 0.3, 0.1, 0.7, 0.3])
    assert [(e.diffusion, e.duration, e.times.tolist()) for e in epochs] == [
        ("a", 0.1, [0.1]),
        ("b", 0.2, [0.2]),
        ("c", None, [0.4, inf]),
    ]
    assert order == [3, 1, 0, 2, 1]
    assert (epochs[-1].span, epochs[-1].horizon) == (0.4, inf)


def test_an_epoch_is_followed_only_as_far_as_it_is_needed():
    (first, second), _ = shared_out([1, 5, 2], [3])
    assert (first.times.size, first.span) == (0, 1)
    assert (second.duration, second.span) == (None, 2)
