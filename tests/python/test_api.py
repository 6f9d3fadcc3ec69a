import pickle
import sys
import threading

import numpy as np
import pytest

import affmatch
from program import A, B, H, points, result_of, sample_errors


@pytest.fixture(scope="module")
def features():
    return affmatch.detect(A), affmatch.detect(B)


def test_match_gives_what_the_program_does(tmp_path):
    matches = affmatch.match(affmatch.read_image(A), B, model="homography")
    result = result_of(tmp_path, "match", A, B, "--model", "homography")
    assert np.allclose(matches.points_b, points(result, "b"), atol=1e-4)
    assert np.allclose(matches.matrix, result["model"]["matrix"])
    assert matches.frames_a.shape == (len(matches), 2, 3) and 0 < matches.guided.mean() < 1


def test_features_are_local_affine_frames_and_pickle(features):
    a, b = features
    assert a.frames.shape == (len(a), 2, 3) and a.descriptors.shape == (len(a), 128) and a.image_size == (640, 480)
    assert (np.linalg.det(a.frames[:, :, :2]) > 0).all()
    copy = pickle.loads(pickle.dumps(a))
    assert np.array_equal(affmatch.match(copy, b).frames_b, affmatch.match(a, b).frames_b)


def test_any_array_is_an_image():
    grey = affmatch.read_image(A)[:200, :300, 1]
    expected = affmatch.detect(grey.copy(), max_regions=50).frames
    for form in (grey, grey / 255, grey.astype(np.int64), grey.astype(">u2"), np.asfortranarray(grey), grey[..., None]):
        assert np.allclose(affmatch.detect(form, max_regions=50).frames, expected, atol=0.01)
    mask = np.arange(300) > np.full((200, 1), 150)
    assert affmatch.detect(grey, mask=mask).frames[:, 0, 2].min() > 150
    assert len(affmatch.match(np.zeros((5, 5)), grey).points_a) == 0


def test_other_features_are_matched(features):
    a, b = (affmatch.features_from_frames(side.frames, side.descriptors / 512) for side in features)
    matches = affmatch.match(a, b)
    assert len(matches) > 200 and np.median(sample_errors(matches.points_a, matches.points_b)) < 1.5
    assert np.array_equal(a.frames[matches.index_a], matches.frames_a)


def test_overlap_broadcasts():
    circles = np.array([[0, 0, radius, radius, 0] for radius in (1, 2, 4)])
    assert np.allclose(affmatch.overlap(circles[:, None], circles[:2]), [[1, 1 / 4], [1 / 4, 1], [1 / 16, 1 / 4]])
    assert affmatch.intersection_area(circles[1], circles[2]) == pytest.approx(4 * np.pi)


def test_repeatability(features):
    result = affmatch.repeatability(*features, np.loadtxt(H))
    assert result.overlap_errors[3] == 0.4 and result.repeatability[3] > result.matching_score > 0.3


def test_errors_name_their_cause():
    with pytest.raises(OSError, match="nothing.png: cannot read"):
        affmatch.detect("nothing.png")
    with pytest.raises(ValueError, match="ellipse 1: a radius"):
        affmatch.overlap([[0, 0, 1, 1, 0], [0, 0, 1, -1, 0]], [0, 0, 1, 1, 0])
    with pytest.raises(ValueError, match="shape"):
        affmatch.detect(np.zeros((3, 40, 40)))
    with pytest.raises(affmatch.Cancelled):
        affmatch.match(A, B, progress=lambda stage, done: stage != "candidates")


def test_the_gil_is_released(features):
    # With this switch interval, the other thread runs only if the call gives the lock up.
    go, ran = threading.Event(), threading.Event()
    thread = threading.Thread(target=lambda: go.wait() and ran.set())
    thread.start()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    try:
        go.set()
        seen = []
        affmatch.match(*features, progress=lambda stage, done: seen.append(ran.is_set()))
    finally:
        sys.setswitchinterval(interval)
        thread.join()
    assert seen[-1]
