"""The web page and the HTML map, in headless Chromium."""

import json
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import cabling
from cabling.outputs.writers import ENDINGS
from tests.cabling.outputs.seabed import NETWORK, PARTS, PIPE, ROCK, seabed
from tests.cabling.service.test_uploads import PRICES, ROW, STATION, ZONE
from tests.instances.formats.test_readers import CLEAN
from tests.processes import server

expect.set_options(timeout=90_000)


@pytest.fixture
def page():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        page, errors = playwright.chromium.launch(executable_path=chromium).new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda line: "Security Policy" in line.text and errors.append(line.text))
        yield page
        assert errors == []


def test_from_a_file_to_a_download(page, tmp_path):
    with server(tmp_path, "--jobs", 2, "--token", "t" * 16) as api:
        page.goto(str(api.base_url))
        page.get_by_label("token").fill("t" * 16)
        page.keyboard.press("Enter")
        expect(page.locator("article")).to_contain_text("72 turbines")

        page.get_by_label("Cable 2 cost").fill("-5")
        page.keyboard.press("Enter")
        expect(page.locator("[data-for='farm.cables']")).to_contain_text("must be greater than 0")
        expect(page.get_by_label("Cable 2 cost")).to_be_focused()
        page.get_by_label("Cable 2 cost").fill("440")
        page.get_by_label("Time limit").fill("600")
        page.keyboard.press("Enter")
        expect(page.locator(".map .cable")).to_have_count(72)
        page.get_by_role("button", name="Stop and keep").click()
        expect(page.locator("article")).to_have_attribute("data-status", "cancelled")

        page.reload()
        with page.expect_download() as download:
            page.get_by_role("button", name="Download").click()
        cost = json.loads(download.value.path().read_text(encoding="utf-8"))["cost"]
        expect(page.locator(".cost")).to_have_text(f"{cost:,.0f}")
        with page.expect_download() as download:
            page.get_by_role("link", name="Report").click()
        assert f"{cost:,.2f}" in download.value.path().read_text(encoding="utf-8")
        expect(page.locator("article")).to_have_attribute("data-status", "cancelled")
        view = page.locator(".map").get_attribute("viewBox")
        for key in ("+", "n"):
            page.locator(".map").press(key)
        assert page.locator(".map").get_attribute("viewBox") != view
        expect(page.locator(".inspect")).to_contain_text("A1 →")

        page.set_viewport_size({"width": 380, "height": 700})
        upload = {"name": "<b>.csv", "mimeType": "text/csv", "buffer": CLEAN.encode()}
        page.locator("#file").set_input_files(upload)
        expect(page.locator("#notes")).to_contain_text("has no cables")
        page.get_by_label("Time limit").fill("5")
        page.get_by_role("button", name="GA against MILP").click()
        expect(page.locator("article[data-status=done]")).to_have_count(2)
        assert len(set(page.locator(".cost").all_inner_texts())) == 1
        assert page.evaluate("document.documentElement.scrollWidth") <= 380


def drop(page, files):
    script = """(files) => {
      const dataTransfer = new DataTransfer();
      for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
      document.querySelector("#drop").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""  # noqa: E501
    page.evaluate(script, files)


def test_dropped_files_are_all_used_or_refused(page, tmp_path):
    uses, fault = page.locator("#files small"), page.locator("[data-for='file farm']")
    with server(tmp_path, "--jobs", 1) as api:
        page.goto(str(api.base_url))
        expect(page.locator("article")).to_contain_text("72 turbines")
        page.get_by_label("Topology").select_option("radial")
        farm = ROW + "<b>M,met mast,9,900\n"
        drop(page, {"system.csv": PRICES, "cables.csv": farm, "east.csv": STATION})
        expect(uses).to_have_text(["cables", "farm", "substations"])
        expect(page.locator("#understood")).to_contain_text("4 turbines, 2 substations")
        expect(page.locator("#notes")).to_contain_text("<b>M")

        drop(page, {"zone.json": ZONE, "notes.txt": "Call the surveyor."})
        expect(fault).to_contain_text("notes.txt")
        page.get_by_label("Solver").select_option("quick")
        page.get_by_role("button", name="Solve").click()
        expect(fault).to_contain_text("notes.txt")
        page.get_by_label("Remove notes.txt").click()
        expect(uses).to_have_text(["cables", "farm", "substations", "site"])
        expect(page.locator(".map .obstacle")).to_have_count(1)

        page.get_by_label("More substations").fill("2500,900")
        page.get_by_label("Other rules").fill("feeders=3")
        page.get_by_role("button", name="Solve").click()
        expect(page.locator("article")).to_have_attribute("data-status", "done")
        expect(page.locator("#notes")).to_contain_text("<b>M")
        (job,) = api.get("/v1/jobs").json()["jobs"]
        solved = cabling.Farm(**api.get(f"/v1/jobs/{job['id']}/farm").json())
        assert (solved.rules.topology, solved.rules.feeders) == ("radial", 3)
        assert (len(solved.substations), len(solved.obstacles), len(solved.cables)) == (3, 1, 2)

        offered = {
            f".{each.get_attribute('value')}" for each in page.locator(".download option").all()
        }
        assert offered == set(ENDINGS) - {".yml", ".semicolon.bom.csv"}  # those are second names
        page.get_by_label("Format").select_option("graphml")
        with page.expect_download():
            page.get_by_role("button", name="Download").click()
        expect(page.locator("article .warnings")).to_contain_text("network.graphml")

        drop(page, {"other.csv": ROW})
        expect(page.locator("#files span")).to_have_text(["other.csv"])

        page.get_by_role("button", name="With a seabed").click()
        expect(page.locator(".ground-legend")).to_contain_text("water depth")
        expect(page.get_by_label("Cable spacing")).not_to_have_value("0")
        drop(page, {"seabed.json": seabed().model_dump_json(by_alias=True)})
        expect(page.locator(".ground-legend")).to_contain_text(f"{ROCK}: 400 per m")
        page.get_by_label("Cable spacing").fill("25")
        page.get_by_role("button", name="Solve").click()
        expect(page.locator(".cost")).to_have_text(f"{sum(PARTS.values()):,.0f}")
        expect(page.locator(".parts")).to_contain_text("ground 170,000 + crossings 7,000")
        expect(page.locator(".map .crossing")).to_have_count(1)
        job = api.get("/v1/jobs").json()["jobs"][0]
        assert api.get(f"/v1/jobs/{job['id']}/farm").json()["rules"]["cable_spacing"] == 25


def test_the_map_zooms_and_shows_details(page, tmp_path):
    farm = cabling.example()
    cabling.save(cabling.solve(farm, "quick"), tmp_path / "map.html", farm)
    page.goto((tmp_path / "map.html").as_uri())
    page.locator(".reach").first.hover(force=True)
    expect(page.locator("#details")).to_contain_text("A1 →")
    view = page.locator("#map").get_attribute("viewBox")
    page.get_by_label("Zoom in").click()
    assert page.locator("#map").get_attribute("viewBox") != view


def test_the_map_shows_the_ground_and_its_names_stay_text(page, tmp_path):
    cabling.save(NETWORK, tmp_path / "map.html", seabed())
    page.goto((tmp_path / "map.html").as_uri())
    expect(page.locator("aside table")).to_contain_text("crossings7,000")
    expect(page.locator("aside ul")).to_contain_text(f"{ROCK}: 400 per m")
    expect(page.locator("#map image")).to_be_visible()
    expect(page.locator("#map .locked")).to_have_count(2)
    page.locator("#map .eye").hover(force=True)
    expect(page.locator("#details")).to_have_text(f"B → A crosses {PIPE} at 90°: 7,000")


def test_the_scale_bars_label_stays_on_the_page_at_any_zoom(page, tmp_path):
    cabling.save(NETWORK, tmp_path / "map.html", seabed())
    page.goto((tmp_path / "map.html").as_uri())
    for _ in range(12):
        page.locator("#map").press("+")
        assert page.locator("#scale").evaluate("bar => bar.scrollWidth <= bar.clientWidth")
    label = page.locator("#scale").evaluate("bar => getComputedStyle(bar, '::before').content")
    assert label.endswith('m"')
