"""Checks how the module for shallow water treats shapes and types."""

import numpy as np

from fluxes import Family2D

k = Family2D(alpha_bottom=0.25)
left = np.array([1.0, 0.5, -0.25, 0.125])
right = np.random.default_rng(1).uniform(0.5, 2.0, (4, 3, 5))

flux = k.flux(left, right, [0, 1])
assert flux.shape == (3, 3, 5)
assert np.array_equal(flux[:, 2, 4], k.flux(left, right[:, 2, 4], (0.0, 1.0)))
assert k.source(right).shape == (3, 3, 5)
assert k.entropy_variables(right).shape == (1, 3, 3, 5)
assert k.max_speed(left, [1, 0]).shape == ()
assert k.flux(right[:, :0], right[:, :0], [1, 0]).shape == (3, 0, 5)
assert k.variables([2, 1, 0, 0]).tolist() == [2.0, 0.5, 0.0, 0.0]
assert k.flux(np.float32(left), np.float32(right), [0.6, 0.8]).dtype == np.float32

try:
    k.flux(right.T, right.T, [1, 0])
except ValueError as error:
    assert "4 components along its first axis" in str(error)
else:
    raise AssertionError("components along the last axis were accepted")
