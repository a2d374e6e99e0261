import io
import shutil

import pdfplumber
import pytest
from playwright.sync_api import sync_playwright

from scripts.specimens import Figures
from scripts.typeset import typeset
from tests.material import CORPUS, changed, needs_program, run, write

pytestmark = needs_program("chromium")
MARKUP = '<script>document.title = "run"</script><img src=x onerror="document.title = 1">'
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def page_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("review")
    disputed = changed(Figures().fill(), "lot of 400", "lot of 450", "Gli uffici", f"{MARKUP} Gli uffici")
    (folder / "beta.pdf").write_bytes(typeset(Figures(name="Beta Monte").fill(), "chromium"))
    notices = (folder / "beta.pdf", CORPUS / "look-alike-eurex.txt", write(folder / "<b>alfa.txt", disputed))
    assert run("validate", *notices, "--html", folder / "review.html").exit_code == 1
    return folder / "review.html"


@pytest.fixture
def page(page_file):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_context(offline=True).new_page()
        trouble = []
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url))
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", trouble.append)
        page.goto(page_file.as_uri())
        yield page
        browser.close()
    assert trouble == []


def test_review_comes_first_with_its_evidence_marked_and_markup_as_text(page):
    assert page.locator("summary .status").all_text_contents() == ["review", "ok", "skipped"]
    notice = page.locator(".notice").first
    assert "400" in notice.locator("[lang=it] .chosen").text_content()
    assert "450" in notice.locator(".half[lang=en] .chosen").text_content()
    assert notice.locator("math mfrac").text_content() == "old sharesnew shares"
    assert MARKUP in notice.text_content()
    assert "<b>alfa.txt" in notice.text_content()
    assert page.title() == "Review of IDEM notices"


def test_filter_and_fields_by_keyboard_with_marks_on_the_page_image(page):
    page.keyboard.press("/")
    page.keyboard.type("beta")
    assert page.locator(".notice:visible").count() == 1
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    page.locator(".notice:visible .agreed summary").focus()
    for key in ("Enter", "Tab", "ArrowDown", "ArrowDown"):
        page.keyboard.press(key)
    assert page.locator(".notice:visible [aria-pressed=true]").text_content() == "Notice date"
    assert page.locator(".notice:visible figure i.chosen:visible").count() == 1


def test_print_shows_every_notice_in_full(page):
    with pdfplumber.open(io.BytesIO(page.pdf())) as printed:
        text = " ".join(sheet.extract_text() for sheet in printed.pages)
    assert text.count("clarification") == 2
