from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import jensenshannon

from geomarkov.analysis.patterns import pattern_divergence


def by_hand(first, second, stride):
    found = []
    for window in ((3, 3, 1), (3, 1, 3), (1, 3, 3)):
        counts = []
        for cells in (first, second):
            cells = cells[::stride, ::stride, ::stride]
            corners = np.ndindex(*np.maximum(np.subtract(cells.shape, window) + 1, 0))
            boxes = (cells[tuple(slice(a, a + n) for a, n in zip(at, window, strict=True))] for at in corners)
            counts.append(Counter(box.tobytes() for box in boxes if 255 not in box))
        if all(counts):
            kinds = list(counts[0] + counts[1])
            found.append(jensenshannon(*([count[kind] for kind in kinds] for count in counts), base=2) ** 2)
    return np.mean(found) if found else np.nan


@given(st.integers(0, 999), st.sampled_from([1, 2]), st.sampled_from([1, 6]))
def test_divergence_agrees_with_counting_by_hand(seed, stride, layers):
    random = np.random.default_rng(seed)
    first, second = (
        random.choice(np.array([0, 31, 7, 255], np.uint8), shape, p=[0.85, 0.1, 0.03, 0.02])
        for shape in ((layers, 9, 8), (layers, 7, 12))
    )
    assert pattern_divergence(first, second, stride) == pytest.approx(by_hand(first, second, stride), nan_ok=True)


def test_stripes_share_every_pattern_with_themselves_and_none_with_stripes_across_them():
    stripes = np.tile(np.uint8([0, 1]), (1, 10, 5))
    assert pattern_divergence(stripes, stripes[:, :5]) == 0
    assert pattern_divergence(stripes, stripes.transpose(0, 2, 1)) == 1
