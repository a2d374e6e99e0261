"""An evening's work, in a browser."""

import base64
import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright

from scripts.specimens import Figures
from scripts.typeset import typeset
from tests.material import CORPUS, changed, needs_program
from tests.outputs.test_review_page import MARKUP, QUIET

pytestmark = [needs_program("chromium"), pytest.mark.slow]
DROP = """files => {
    const dataTransfer = new DataTransfer();
    const bytes = (data) => Uint8Array.from(atob(data), (c) => c.charCodeAt(0));
    for (const [name, data] of files) dataTransfer.items.add(new File([bytes(data)], name));
    document.dispatchEvent(new DragEvent("drop", {dataTransfer}));
}"""


@pytest.fixture
def page():
    command = [sys.executable, "-m", "extractor", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, sync_playwright() as playwright:
        try:
            address = server.stdout.readline().strip()
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            own, trouble = (address.partition("?")[0], "data:", "blob:"), []
            page.on("request", lambda request: request.url.startswith(own) or trouble.append(request.url))
            page.on("console", lambda message: "status of 422" in message.text or trouble.append(message.text))
            page.on("pageerror", lambda error: trouble.append(error))
            expect.set_options(timeout=30_000)
            page.goto(address)
            yield page
            browser.close()
        finally:
            server.terminate()
    assert trouble == []


def picture(page, name):
    """With $DESK_PICTURES naming a folder, each step leaves its screenshot there."""
    if folder := os.environ.get("DESK_PICTURES"):
        page.wait_for_load_state()
        page.screenshot(path=Path(folder) / f"{name}.png")


def decide(page, button, reason, form="#decide"):
    page.locator(form).get_by_label("Reason").fill(reason)
    page.locator(form).get_by_label("By", exact=True).fill("back office")
    page.get_by_role("button", name=button).click()


def batch():
    disputed = changed(Figures().fill(), "lot of 400", "lot of 450")
    unread = changed(
        Figures(name="Beta Monte", number=4600).fill(), "Gli uffici", f"I contratti seguono {MARKUP}. Gli uffici"
    )
    files = {"alfa.pdf": typeset(disputed, "chromium"), "beta.txt": unread.encode(), "empty.pdf": b""}
    for name in ("rights-issue-options.txt", "rights-issue-futures-different-lot.txt", "look-alike-eurex.txt"):
        files[name] = (CORPUS / name).read_bytes()
    return [(name, base64.b64encode(data).decode()) for name, data in files.items()]


def test_the_whole_routine(page, tmp_path):
    expect(page.get_by_text("The archive has no events yet")).to_be_visible()
    picture(page, "empty")
    page.evaluate(DROP, batch())
    expect(page.get_by_role("status").first).to_contain_text("6 new files: 2 ok, 2 review, 1 unreadable, 1 skipped")
    expect(page.locator("#awaiting")).to_contain_text("Credito di Valdorsa")
    expect(page.locator("#unreadable b")).to_have_text("empty.pdf")
    picture(page, "inbox")

    page.locator("#review").get_by_role("link", name="Alfa Mare").click()
    expect(page.locator(".findings")).to_contain_text("Italian and English differ: Lot of new series")
    for needed in ("[lang=it] figure .chosen", ".half[lang=en] figure .chosen", "[value=accept]", "[value=correct]"):
        expect(page.locator(needed).first).to_be_in_viewport()
    picture(page, "event")
    decide(page, "Accept the terms", "the English has a slip")
    expect(page.locator("h1")).to_contain_text("Beta Monte")
    page.get_by_role("link", name="undo").click()
    decide(page, "Undo", "too quick")
    expect(page.locator(".heading .status")).to_have_text("review")
    decide(page, "Correct", "400, as in the Italian")

    expect(page.locator("[lang=it] mark.chosen").first).to_be_in_viewport()
    assert MARKUP in page.locator("[lang=it]").text_content()
    picture(page, "unread")
    decide(page, "Declare harmless", "it sets no term", "form[action='/harmless']")
    expect(page.locator("#review")).to_contain_text("Nothing needs review")

    book = openpyxl.Workbook()
    book.active.append(["Serie", "Tipo", "Base", "Lotto", "Sottostante"])
    book.active.append(["ALM0C025", "call", 0.25, 2000, "ALM"])
    book.active.append(["<b>ZZZ0C9", "call", 9, 500, "ZZZ"])
    book.save(tmp_path / "book.xlsx")
    page.locator("#latest").get_by_role("link", name="Alfa Mare").click()
    page.get_by_role("link", name="Adjust a book for it").click()
    page.locator("[name=book]").set_input_files(tmp_path / "book.xlsx")
    expect(page.get_by_role("alert")).to_contain_text("Stopped")
    picture(page, "stop")
    page.locator("[name='role:Base']").select_option("price")
    expect(page.locator("[name='role:Base'] option").first).to_have_text("as found")
    page.locator("[name='role:Base']").select_option("strike")
    expect(page.locator("#adjust output")).to_be_empty()
    page.get_by_label("Symbols").fill("ALM")
    page.keyboard.press("Enter")
    expect(page.locator("#changed")).to_contain_text("250")
    expect(page.locator("#left")).to_contain_text("<b>ZZZ0C9")
    picture(page, "adjust")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert download.value.suggested_filename == "book-adjusted.xlsx"
    download.value.save_as(tmp_path / "adjusted.xlsx")
    _, first, second = openpyxl.load_workbook(tmp_path / "adjusted.xlsx").active.values
    assert (first[2:4], second[2:4]) == ((2, 250), (9, 500))
