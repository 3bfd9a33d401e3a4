import numpy as np
import pytest
from matplotlib.figure import Figure

import spectral


def test_time_runs_upwards_and_the_legend_has_the_colours_of_the_charges():
    history, ax = spectral.history("+000-000", 3), Figure().subplots()
    assert spectral.plot.history(history, ax=ax) is ax
    (image,) = ax.images
    assert np.array_equal(image.get_array(), history)
    assert ax.get_ylim() == (-0.5, 3.5)
    legend = {key.get_label(): key.get_facecolor() for key in ax.get_legend().legend_handles}
    assert legend == {"+": image.to_rgba(1), "−": image.to_rgba(-1)}
    assert image.to_rgba(0) == (1, 1, 1, 1)


@pytest.mark.parametrize("history", ["+0", np.zeros((2, 2, 2)), np.zeros((0, 2)), [[-1, 2]]])
def test_only_the_history_of_one_ring_is_drawn(history):
    with pytest.raises(ValueError, match="history h"):
        spectral.plot.history(history)


@pytest.mark.parametrize(
    ("row", "local_dim", "labels"),
    [
        ([0, 1], None, "+−"),
        ([0, 1], 2, "1"),
        ([0, 2], None, "12"),
        ([0, 2], 4, "123"),
        (range(16), None, "123456789abcdef"),
    ],
)
def test_each_state_of_any_site_has_its_own_colour(row, local_dim, labels):
    ax = spectral.plot.history([list(row)], local_dim=local_dim)
    legend = {key.get_label(): key.get_facecolor() for key in ax.get_legend().legend_handles}
    assert "".join(legend) == labels
    assert len({*legend.values(), (1, 1, 1, 1)}) == len(labels) + 1
    for digit in row[1:]:
        assert ax.images[0].to_rgba(digit) == legend[labels[digit - 1]]
