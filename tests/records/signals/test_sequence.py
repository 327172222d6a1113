import numpy as np
import pytest

from records.signals.sequence import A, sequence


@pytest.mark.parametrize("samples", [1, 2048, 5000])
def test_components_of_a_series_of_any_length(samples):
    ramp = np.arange(1, samples + 1)
    phases = (1 + 5 * np.array([1, A * A, A]) + 2j * np.array([1, A, A * A]))[:, None] * ramp
    assert np.allclose(sequence(phases), np.array([1, 5, 2j])[:, None] * ramp)
