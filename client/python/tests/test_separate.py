import json
import os
from pathlib import Path

import cornercut
import numpy as np
import pytest
import scipy.sparse
from problems import KINDS, binary_points, random_function

EDGE = cornercut.max_cut([(0, 1)])
APEX = [0.5, 0.5, 1]
RAYS = np.array([[1, 0, 0], [0, 0, -2], [0, 0, 1], [1, 1, 0]])


@pytest.mark.parametrize(
    "form", [np.array, np.ndarray.tolist, scipy.sparse.csr_array, scipy.sparse.coo_matrix]
)
def test_dense_and_sparse_rays(form):
    cuts = cornercut.separate(EDGE, APEX, form(RAYS))
    np.testing.assert_allclose(cuts.coefficients, [[1, 2, 0, 0]], atol=1e-9)
    assert (cuts.families, cuts.reason, cuts.infeasible) == (("envelope",), None, False)


def test_options_reach_the_server():
    cuts = cornercut.separate(
        EDGE, APEX, RAYS[:2], families=["split", "envelope"], algorithm="hybrid_newton"
    )
    assert cuts.families == ("split", "envelope")
    np.testing.assert_allclose(cuts.coefficients, [[2, 0], [1, 2]], atol=1e-9)


def test_no_cut_has_a_reason():
    cuts = cornercut.separate(EDGE, [1, 0, 0], RAYS)
    assert (cuts.coefficients.shape, cuts.reason) == ((0, 4), "apex_not_interior")


def test_an_infeasible_corner():
    assert cornercut.separate(EDGE, APEX, RAYS[2:3]).infeasible


@pytest.mark.parametrize("kind", KINDS)
def test_no_feasible_point_of_the_corner_is_cut_off(kind):
    rng = np.random.default_rng(1)
    function = random_function(rng, kind, 6)
    points = np.array([[*x, function(x)] for x in binary_points(6)])
    apex = np.append(rng.random(6), points[:, -1].max() + 30)
    rays = points[::3] - apex
    cuts = cornercut.separate(function, apex, rays)
    # A step of 1 along each ray ends at a feasible point.
    assert cuts.coefficients.shape == (1, len(rays))
    assert cuts.coefficients.min() >= 1 - 1e-9


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"apex": [0, 0]}, ValueError, "apex must have shape"),
        ({"rays": RAYS.T}, ValueError, "rays must have shape"),
        ({"families": ["gomory"]}, ValueError, "choose from envelope, split"),
        ({"max_cuts": -1}, ValueError, "max_cuts must not be negative"),
        ({"familes": "split"}, TypeError, "unknown option 'familes'"),
        ({"client": "localhost:1"}, TypeError, "cornercut.Client"),
        ({"apex": [0, np.nan, 1]}, cornercut.ServerError, r"INVALID_ARGUMENT: .*apex\[1\]"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        cornercut.separate(EDGE, **{"apex": APEX, "rays": RAYS, **arguments})


@pytest.mark.skipif("CORNERCUT_DATA_DIR" not in os.environ, reason="needs CORNERCUT_DATA_DIR")
def test_a_recorded_corner():
    import instances
    from cornercut.v1 import separate_pb2
    from google.protobuf import json_format

    data = Path(os.environ["CORNERCUT_DATA_DIR"])
    text = (data / "corners" / "g05_60.0_round118.request.json").read_text()
    corner = json_format.Parse(text, separate_pb2.SeparateRequest()).corner
    rays = scipy.sparse.csr_array(
        (corner.ray_values[:], corner.ray_indices[:], corner.ray_starts[:])
    )
    expected = json.loads((data / "corners" / "g05_60.0_round118.expected.json").read_text())
    cuts = cornercut.separate(instances.load(data, "g05_60.0").function, corner.apex, rays)
    np.testing.assert_allclose(cuts.coefficients[0], expected["coefficients"], atol=1e-9)
