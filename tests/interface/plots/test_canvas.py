import numpy as np
import pytest

from magforge import InputError
from magforge.plots import canvas

pytest.importorskip("matplotlib")


def test_panels_have_the_size_that_is_asked():
    figure, axes = canvas.panels(rows=2, columns=3, size=(2, 1))
    assert (len(axes), *figure.get_size_inches()) == (6, 6, 2)


def test_the_frame():
    lines = [np.array([[0, 1], [4, 2]])]
    assert canvas.frame(lines, None, margin=0.25).tolist() == [-1, 5, 0, 3]
    assert canvas.frame([], None, margin=0.25).tolist() == [-1, 1, -1, 1]
    assert canvas.frame(lines, [1, 2, -4, -3], margin=0.25).tolist() == [1, 2, -4, -3]
    for extent in ([1, 1, 0, 1], [0, 1, 2, 1]):
        with pytest.raises(InputError, match="each pair rising"):
            canvas.frame(lines, extent, margin=0.25)


def test_the_name_chooses_the_format(tmp_path):
    figure, _ = canvas.panels(size=(1, 1))
    canvas.save(figure, tmp_path / "figure.SVG")
    assert "<svg" in (tmp_path / "figure.SVG").read_text()
    with pytest.raises(InputError, match=r"end the name in \.png"):
        canvas.save(figure, tmp_path / "figure.bmp")
