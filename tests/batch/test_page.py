import shutil
from pathlib import Path

import pytest
from manifests import manifest, write
from markup import FORMULA, MARKDOWN, QUOTED, SCRIPT, marked_up
from playwright.sync_api import expect, sync_playwright

import whywire

SHOP = Path(__file__).resolve().parents[2] / "examples/shop"
QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("the page is tested in Chromium, which is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=[*QUIET.split(), "--disable-sync"])


@pytest.fixture
def page(browser):
    """Fails the test on any message, error, dialog, or request for more than a report's own file."""
    page, trouble = browser.new_page(), []
    for event in ("console", "pageerror"):
        page.on(event, trouble.append)
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.partition("#")[0].endswith("/index.html") or trouble.append(request))
    yield page
    page.close()
    assert not trouble


def address(paths, folder, **options):
    whywire.load(paths).report(**options).write(folder, "html")
    return (folder / "index.html").as_uri()


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    return address(SHOP, tmp_path_factory.mktemp("shop"), fixes=True)


def first_column(page):
    return page.locator("#view tbody td:first-child a")


def test_the_first_screen_says_what_resolves_and_what_to_fix_even_without_scripts(browser, shop):
    page = browser.new_page(java_script_enabled=False)
    page.goto(shop)
    assert page.inner_text("h1") == "5 of 8 bundles resolve"
    first = page.locator(".chart tbody tr").first
    assert "Add a bundle that exports jakarta.mail [2,3)" in first.inner_text()
    assert first.locator(".bar").bounding_box()["y"] < page.viewport_size["height"]
    page.close()


def test_a_bundle_on_a_target_shows_its_providers_which_have_no_page(page, tmp_path):
    own = write(tmp_path / "ws", manifest("app", imports="p"), manifest("blocked", imports="q"))
    target = write(tmp_path / "tp", manifest("base", exports="p"), manifest("broken", exports="q", imports="absent"))
    whywire.load(own, target=target).report().write(tmp_path / "out", "html")
    page.goto(start := (tmp_path / "out/index.html").as_uri())
    assert page.inner_text("h1") == "1 of 2 bundles resolve"
    for place, text in ("bundle=app", "base"), ("bundle=blocked", "broken"), ("cause=1", "broken"):
        page.goto(f"{start}#{place}")
        expect(page.locator("#view")).to_contain_text(text)
        assert page.locator("#view a", has_text=text).count() == 0


def test_a_table_is_searched_and_sorted_and_its_address_keeps_both(page, shop):
    page.goto(f"{shop}#table=bundles")
    page.get_by_label("Search Bundles").fill("SHOP blocked")
    expect(first_column(page)).to_have_text(["shop.mail", "shop.orders", "shop.web"])
    for _ in range(2):
        page.get_by_role("button", name="Bundle").click()
    page.reload()
    expect(first_column(page)).to_have_text(["shop.web", "shop.orders", "shop.mail"])
    expect(page.locator("th[aria-sort=descending]")).to_have_text("Bundle")
    expect(page.get_by_role("status")).to_have_text("3 of 8 rows")


def test_a_bundles_link_shows_its_conflict_and_its_fixes_and_leads_on_to_wires_and_dependants(page, shop):
    page.goto(f"{shop}#table=bundles")
    page.get_by_role("link", name="shop.web").click()
    assert page.url.endswith("#bundle=shop.web@2.1.0")
    expect(page.locator(".conflict .end")).to_contain_text(["2.4.0", "1.8.0"])
    expect(page.locator(".conflict .clash")).to_contain_text("org.json")
    expect(page.get_by_role("cell", name="In shop.api 1.0.0, widen the import of org.json to [1,3)")).to_be_visible()
    page.get_by_role("link", name="from json 1.8.0").click()
    expect(page.get_by_role("region", name="Dependants")).to_contain_text("shop.api")
    page.locator(".neighbours").get_by_role("link", name="shop.api").click()
    expect(page.get_by_role("region", name="Wires")).to_contain_text("org.json")
    page.goto(f"{shop}#bundle=shop.mail")
    expect(page.get_by_role("region", name="Dependants that it blocks")).to_contain_text("shop.orders")


def test_the_keyboard_alone_gets_to_a_bundle(page, shop):
    page.goto(shop)
    for _ in range(3):
        page.keyboard.press("Tab")
    page.keyboard.type("orders")
    page.keyboard.press("Enter")
    expect(first_column(page)).to_have_text(["shop.orders"])
    for _ in range(8):  # the search, the filter, the table, four headings and the link
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#view h1")).to_contain_text("shop.orders")


def every_view(page):
    """Follows each link that any view has, and gives the text and the width of each view."""
    return page.evaluate("""async () => {
        const seen = new Map([["", null]]);
        for (const hash of seen.keys()) {
            if (hash !== location.hash) await new Promise((done) => { onhashchange = done; location.hash = hash; });
            seen.set(hash, [document.querySelector("main").innerText, document.documentElement.scrollWidth]);
            for (const link of document.links) if (!seen.has(link.hash)) seen.set(link.hash, null);
        }
        return [...seen.values()];
    }""")


def test_every_view_fits_a_phone_and_no_link_is_dead(page, shop):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(shop)
    views = every_view(page)
    assert len(views) > 20
    assert {width for _, width in views} == {360}
    assert not [text for text, _ in views if "Not in this report" in text or "undefined" in text]
    for wrong in ("bundle=nobody", "cause=99", "table=constructor"):
        page.goto(f"{shop}#{wrong}")
        expect(page.locator("#view h1")).to_have_text("Not in this report")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_text_has_the_contrast_that_wcag_asks_for(page, shop, scheme):
    page.emulate_media(color_scheme=scheme)
    page.goto(shop)

    def luminance(name):
        code = page.evaluate(f"getComputedStyle(document.body).getPropertyValue('--{name}')").lstrip("#")
        channels = [byte / 255 for byte in bytes.fromhex(code if len(code) == 6 else "".join(c * 2 for c in code))]
        linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels]
        return 0.05 + sum(weight * c for weight, c in zip((0.2126, 0.7152, 0.0722), linear, strict=True))

    assert (luminance("page") < luminance("ink")) == (scheme == "dark")
    pairs = [(ink, ground) for ink in ("ink", "soft", "link") for ground in ("page", "card", "wash", "tint")]
    for pair in [*pairs, *((ink, f"{ink}-wash") for ink in ("good", "bad", "warn"))]:
        darker, lighter = sorted(map(luminance, pair))
        assert lighter / darker >= 4.5, pair


def test_markup_in_a_manifest_is_shown_as_text(page, tmp_path):
    page.goto(address(marked_up(tmp_path / "in"), tmp_path / "out", title=SCRIPT))
    shown = "\n".join(text for text, _ in every_view(page))
    assert [text for text in (SCRIPT, FORMULA, MARKDOWN, QUOTED) if text not in shown] == []
    assert "Not in this report" not in shown
    assert f"whywire why '{SCRIPT}@1.0.0' PATH..." in shown
    assert page.inner_text(".title") == SCRIPT
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)


def test_a_large_table_and_a_crowded_neighbourhood_are_shown_a_part_at_a_time(page, tmp_path):
    users = [manifest(f"user{number}", imports="p") for number in range(130)]
    report = address(write(tmp_path / "in", manifest("hub", exports="p"), *users), tmp_path / "out")
    page.goto(f"{report}#table=wires&sort=-requirer")
    expect(first_column(page)).to_have_count(100)
    expect(first_column(page).first).to_have_text("user129")
    page.get_by_role("button", name="Show more").click()
    expect(first_column(page)).to_have_count(130)
    page.goto(f"{report}#bundle=hub")
    expect(page.locator(".neighbours li .node")).to_have_count(10)
    expect(page.locator(".neighbours")).to_contain_text("and 121 more")


def test_the_summary_of_many_leads_to_each_report(page, tmp_path):
    whywire.report_each([SHOP, tmp_path / "<b>gone"], tmp_path / "out", formats="html")
    page.goto((tmp_path / "out/index.html").as_uri())
    expect(page.locator("#overview")).to_contain_text("<b>gone: there is no such file or folder")
    page.get_by_role("link", name="Repositories 2").click()
    page.locator("#view").get_by_role("link", name="shop").click()
    expect(page.locator("h1")).to_have_text("5 of 8 bundles resolve")
