import base64
import gzip
import hashlib
import json
import re

import pytest
from lxml import html

import hypocentre
from hypocentre.report.page import html as page

pytestmark = pytest.mark.filterwarnings("ignore::hypocentre.errors.HypocentreWarning")

TAG = "<img src=x onerror=alert(1)></script>"


def column(tab, table, number=1):
    return tab.locator(f"#{table} td:nth-child({number})").all_inner_texts()


def test_a_catalogue_sorts_and_shows_the_chosen_event(opened, catalogue, tmp_path):
    page.write_html(catalogue, path := tmp_path / "report.html")
    with opened(path) as tab:
        tab.wait_for_selector("#chosen")
        tab.click("#events th:has-text('Depth')")
        assert column(tab, "events") == ["e2", "e4", "e1", "e3", "few"]
        tab.click("#events th:has-text('Depth')")
        assert column(tab, "events") == ["e3", "e1", "e4", "e2", "few"]

        tab.click("#events td:text-is('e3')")
        assert tab.inner_text("#chosen h2") == "Event e3"
        assert "12.00 km" in tab.inner_text("#chosen dl")
        assert len(column(tab, "picks")) == 16
        assert re.match(r"S3\sP\s.*\+4\.00\s", tab.inner_text("#picks tr.outlier"))

        tab.fill("#filter", "failed")
        assert column(tab, "events") == ["few"]
        tab.click("#events td:text-is('few')")
        assert column(tab, "picks") == ["S0", "S1"]


def test_a_long_catalogue_is_paged_and_names_stay_text(opened, ring, tmp_path):
    network = ring(names=[TAG, *"BCDEFGH"])
    events = [network.picks(name) for name in [TAG, *range(2, 21)]]
    page.write_html(network.locate(*events), path := tmp_path / "report.html", command=TAG)
    with opened(path) as tab:
        assert tab.inner_text("#chosen h2:has-text('Event')") == f"Event {TAG}"
        assert column(tab, "picks")[0] == TAG
        tab.wait_for_selector("#view[aria-busy=false]")
        assert TAG in tab.locator("#view .textpoint").all_text_contents()
        tab.click("#events tbody tr")
        assert TAG in tab.inner_text("#numbers")
        assert tab.locator("img").count() == 1
        tab.click("#next")
        assert column(tab, "events") == ["16", "17", "18", "19", "20"]


def test_one_event_sorts_and_says_how_to_repeat_it(opened, event, tmp_path):
    (picks := tmp_path / "my picks.csv").write_bytes(b"abc")
    path = tmp_path / "report.html"
    page.write_html(event, path, command=["locate", "my picks.csv"], inputs=[picks, "-"])
    document = html.parse(path).getroot()
    assert len(document.xpath("//table[@id='picks']/tbody/tr")) == 16
    for phrase in (
        "locate 'my picks.csv'",
        f"3 bytes, SHA-256 {hashlib.sha256(b'abc').hexdigest()}",
        "standard input",
        hypocentre.__version__,
        "misfit='robust'",
    ):
        assert phrase in document.text_content()
    with opened(path) as tab:
        tab.dblclick("#picks th:has-text('Residual')")
        assert column(tab, "picks")[0] == "S3"
        assert tab.evaluate("document.images[0].naturalWidth") > 1000


@pytest.mark.parametrize(("limit", "value"), [("MOST_EVENTS", 2), ("MOST_PICKS", 33)])
def test_a_page_says_what_it_leaves_out(catalogue, tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(page, limit, value)
    monkeypatch.setattr(page, "_figure", lambda _: "")
    page.write_html(catalogue, path := tmp_path / "report.html")
    document = html.parse(path).getroot()
    assert document.xpath("//table[@id='events']//td[1]/text()") == ["e1", "e2"]
    notice = " ".join(document.get_element_by_id("left-out").text_content().split())
    assert "first 2 events" in notice
    assert "other 3 are left out" in notice
    assert "4 of 5 located" in document.text_content()
    packed = base64.b64decode(document.get_element_by_id("chosen").get("data-details"))
    assert json.loads(gzip.decompress(packed))["ends"] == [16, 32]


def test_a_page_keeps_to_its_size_and_samples_a_huge_catalogue(
    opened, catalogue, tmp_path, monkeypatch
):
    monkeypatch.setattr(page, "_figure", lambda _: "")
    monkeypatch.setattr(page, "MOST_SHOWN", 4)
    monkeypatch.setattr(page, "MOST_EVENTS", 2)
    page.write_html(catalogue, path := tmp_path / "report.html")
    monkeypatch.setattr(page, "MOST_BYTES", path.stat().st_size - 1)
    page.write_html(catalogue, path)
    assert path.stat().st_size <= page.MOST_BYTES
    with opened(path) as tab:
        tab.wait_for_selector("#view[aria-busy=false]")
        assert "hold 4 of the events" in tab.inner_text("#sampled")
        assert column(tab, "events") == ["e1", "e2", "few", "e3"]
        tab.click("#events td:text-is('e3')")
        assert "12.00 km" in tab.inner_text("#numbers")
        assert "not in the page" in tab.inner_text("#chosen")
