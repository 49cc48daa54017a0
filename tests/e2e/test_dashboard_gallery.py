"""The start page."""

import pytest

pytestmark = pytest.mark.browser


def test_a_search_narrows_the_cards_and_each_has_its_picture(page, daemon):
    page.open(daemon)
    picture = page.pixels(page.find('[data-preset="sod"] canvas'))
    line = (picture[:, :, 2] - picture[:, :, 0] > 100).argmax(axis=0) / len(picture)
    # Sod's density falls from 1 to 1/8, and is 0.426 behind the contact.
    left, middle, right = (line[int(at * len(line))] for at in (0.1, 0.57, 0.9))
    assert (right - middle) / (right - left) == pytest.approx((0.426 - 0.125) / 0.875, abs=0.03)
    assert not any("rotation/preview" in url for url in page.fetched())
    assert page.find('[data-preset="rotation"] .picture').is_displayed()

    page.type("[type=search]", "kelvin-HELM 2d")
    assert page.texts(".preset h3") == ["Kelvin–Helmholtz instability"]
    assert page.texts(".shelf h2") == ["Gas dynamics"]
    page.find('[data-preset="kelvin-helmholtz"] canvas.plane')
    page.type("[type=search]", "no such thing")
    page.see("No problem matches")
