import numpy as np

from broadcastd.outputs.card import Ring


def test_sound_comes_out_in_order_round_the_ring_and_can_be_replaced_ahead():
    ring, sound = Ring(10), np.arange(100, dtype=np.int16)
    for at in range(0, 90, 3):
        ring.write(at, -sound[at : at + 8])
        ring.write(at + 1, sound[at + 1 : at + 8])
        assert ring.take(3).tolist() == [-at, at + 1, at + 2]


def test_an_underrun_delays_a_value_and_loses_none_of_it():
    ring = Ring(10)
    ring.write(0, np.array([1, 4], np.int16))
    assert ring.take(3) is None
    ring.write(2, np.array([5], np.int16))
    assert ring.take(3).tolist() == [1, 4, 5]
