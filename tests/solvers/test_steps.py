import numpy as np

from nlh2.algebra.steps import Steps


def test_steps_end_where_a_series_jumps():
    lengths = [5, 1, 17, 2, 40, 7]
    series = np.repeat([0.0, 1.0, 0.2, 0.9, 0.4, 0.0], lengths)
    assert Steps(series[:, None]).hours(6).tolist() == lengths


def test_a_smooth_series_gets_nearly_even_steps():
    lengths = Steps(np.linspace(0, 1, 43_800)[:, None] ** 1.1).hours(3650)
    assert (len(lengths), lengths.sum()) == (3650, 43_800)
    assert lengths.max() <= 32
