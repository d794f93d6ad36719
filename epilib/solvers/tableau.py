"""The Dormand-Prince pair of orders 5 and 4, with Shampine's quartic dense output.

The numbers are those of scipy.integrate.RK45, which is too slow to import for them alone.
"""

import numpy as np

STAGES = 7
NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
# The last row holds the fifth-order weights, so the seventh stage is the next step's first.
WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
ERROR = np.array([-71 / 57600, 0, 71 / 16695, -71 / 1920, 17253 / 339200, -22 / 525, 1 / 40])

# The cubic through both ends and their slopes, plus u²(1 - u)² times this mix of the stages.
_BULGE = np.array(
    [
        -12715105075 / 11282082432,
        0,
        87487479700 / 32700410799,
        -10690763975 / 1880347072,
        701980252875 / 199316789632,
        -1453857185 / 822651844,
        69997945 / 29380423,
    ]
)
_FIRST, _LAST, _STEP = np.eye(STAGES)[0], np.eye(STAGES)[-1], np.append(WEIGHTS[-1], 0)
DENSE = np.column_stack(
    [
        _FIRST,
        3 * _STEP - 2 * _FIRST - _LAST + _BULGE,
        _FIRST + _LAST - 2 * _STEP - 2 * _BULGE,
        _BULGE,
    ]
)
