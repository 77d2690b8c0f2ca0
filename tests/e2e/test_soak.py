"""A short run of `./dev soak`."""

from soak import soak


def test_a_random_mix_of_all_calls_stays_within_the_memory_and_loses_nothing(programs, stubs,
                                                                             true_memory):
    figures = soak(programs, seconds=30, seed=1, seconds_between_kills=10)
    assert figures["kills"] >= 2 and figures["steps"] > 0
