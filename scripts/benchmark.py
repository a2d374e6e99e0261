"""Times each kind of work beside its baseline, in one run, on files that are all different.

Usage: scripts/python scripts/benchmark.py [parse] [start] [bulk] [adjust] [length] [desk] [--files N]

The PDF notices are typeset by LibreOffice, which must be installed. The real notices are timed too, if they are there.
"""

import argparse
import io
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pdfplumber
import pypdfium2
from reportlab.pdfgen.canvas import Canvas

import extractor
from extractor.pipeline import Options, analyse_all
from scripts.scoring import REAL_NOTICES
from scripts.specimens import UNRELATED, Figures, random_figures
from scripts.typeset import typeset

COMMAND = [str(Path(sys.executable).with_name("idem-extractor"))]
NOTICES = 10
ROUNDS = 7
EVENTS = 5000


def row(work: str, ours: float, baseline: float, target: float, unit: str = "ms") -> None:
    scale = 1000 if unit == "ms" else 1
    ratio = ours / baseline
    verdict = "met" if ratio <= target else "MISSED"
    print(
        f"{work:50}{ours * scale:9.2f} {unit:2}{baseline * scale:9.2f} {unit:2}{ratio:7.3f}{target:7.3f}  {verdict}",
        flush=True,
    )


def best_of(*works: tuple[Callable[[Any], object], Sequence[Any]]) -> list[float]:
    """Seconds for each item, in the best round. The works take turns, so that a busy spell slows them all."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(ROUNDS):
        for spent, (work, items) in zip(times, works, strict=True):
            start = time.perf_counter()
            for item in items:
                work(item)
            spent.append((time.perf_counter() - start) / len(items))
    return [min(spent) for spent in times]


def plumber_text(data: bytes) -> None:
    with pdfplumber.open(io.BytesIO(data)) as file:
        for page in file.pages:
            page.extract_text()


def pdfium_text(data: bytes, pages: int | None = None) -> None:
    file = pypdfium2.PdfDocument(data)
    for index in range(pages or len(file)):
        file[index].get_textpage().get_text_range()
    file.close()


def parse_ok(data: bytes) -> None:
    assert extractor.parse(data).status == "ok"


def set_aside(data: bytes) -> None:
    assert next(analyse_all(data, None, Options(first_look=True)))[0].record.status == "skipped"


def unrelated_pdf(seed: int) -> bytes:
    stream = io.BytesIO()
    canvas = Canvas(stream)
    schedule = [f"Periodo {n}: tasso lordo {(seed + n) % 97 / 20:.2f}%, pagamento posticipato" for n in range(40)]
    for lines in (random_figures(seed).fill(UNRELATED).splitlines(), schedule):
        for number, line in enumerate(lines):
            canvas.drawString(60, 780 - 18 * number, line)
        canvas.showPage()
    canvas.save()
    return stream.getvalue()


def run(*arguments: object) -> tuple[float, float]:
    """Seconds, and the peak memory of the largest process in MB."""
    measure = "import os,resource,subprocess,sys; subprocess.run(sys.argv[1:], check=True, capture_output=True)"
    report = "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    start = time.perf_counter()
    peak = subprocess.check_output([sys.executable, "-S", "-c", f"{measure}; {report}", *map(str, arguments)])
    return time.perf_counter() - start, int(peak) / 1024


def typeset_notices(folder: Path) -> list[Path]:
    paths = [folder / f"notice-{seed}.pdf" for seed in range(NOTICES)]
    for seed, path in enumerate(paths):
        if not path.exists():
            path.with_suffix(".txt").write_text(random_figures(seed).fill(), encoding="utf-8")
            path.write_bytes(typeset(random_figures(seed).fill(), "libreoffice"))
    return paths


def bench_parse(folder: Path, _: int) -> None:
    for title, paths in (("specimens", typeset_notices(folder)), ("real", sorted(REAL_NOTICES.glob("*.pdf")))):
        if paths:
            pdfs, texts = [p.read_bytes() for p in paths], [p.with_suffix(".txt").read_bytes() for p in paths]
            pdf, text, plumber, pdfium = best_of(
                (parse_ok, pdfs), (parse_ok, texts), (plumber_text, pdfs), (pdfium_text, pdfs)
            )
            row(f"PDF notice / pdfplumber ({title})", pdf, plumber, 0.13)
            row(f"PDF notice / PDFium's bare text ({title})", pdf, pdfium, 3)
            row(f"Text notice / pdfplumber ({title})", text, plumber, 0.05)
    others = [unrelated_pdf(seed) for seed in range(200)]
    ours, baseline = best_of((set_aside, others), (lambda data: pdfium_text(data, 1), others))
    row("Setting aside / PDFium's first page", ours, baseline, 1.5)


def bench_start(folder: Path, _: int) -> None:
    def once(command: list[str]) -> None:
        subprocess.run(command, check=True, capture_output=True)

    commands = [[*COMMAND, "parse", str(path)] for path in typeset_notices(folder)[:3]]
    row(
        "Cold start / import pdfplumber",
        *best_of((once, commands), (once, [[sys.executable, "-c", "import pdfplumber"]])),
        3,
    )


def download_folder(folder: Path, count: int) -> Path:
    """One file in a hundred is an adjustment; each PDF of those ends in a comment of its own."""
    notices = [path.read_bytes() for path in typeset_notices(folder)]
    target = folder / f"downloads-{count}"
    target.mkdir()
    for seed in range(count):
        if seed % 100:
            (target / f"{seed}.pdf").write_bytes(unrelated_pdf(seed))
        elif seed % 200:
            (target / f"{seed}.txt").write_text(random_figures(seed).fill(), encoding="utf-8")
        else:
            (target / f"{seed}.pdf").write_bytes(notices[seed // 200 % NOTICES] + f"% {seed}\n".encode())
    return target


def bench_bulk(folder: Path, files: int) -> None:
    small, large = download_folder(folder, files // 10), download_folder(folder, files)

    def ingest(source: Path, name: str, jobs: int) -> tuple[float, float]:
        return run(*COMMAND, "ingest", source, "--archive", folder / f"{name}.sqlite", "--jobs", jobs)

    rounds = [
        (ingest(small, f"small-{n}", 2), ingest(large, f"large-{n}", 2), ingest(large, f"alone-{n}", 1))
        for n in range(2)
    ]
    (few, few_memory), (many, many_memory), (alone, _) = map(min, zip(*rounds, strict=True))
    row(f"2 workers / 1, on {files:,} files", many, alone, 1 / 1.7, "s")
    row(f"{files:,} files / {files // 10:,}", many, few, 11, "s")
    row("  their peak memory", many_memory, few_memory, 1.25, "MB")
    row("Second run / first", statistics.median(ingest(large, "large-0", 2)[0] for _ in range(3)), many, 0.05, "s")


def bench_adjust(folder: Path, _: int) -> None:
    (folder / "notice.txt").write_text(Figures(old=7, new=3).fill(), encoding="utf-8")
    results = []
    for rows in (100_000, 1_000_000):
        with (folder / "positions.csv").open("w", encoding="utf-8") as file:
            file.write("series,type,strike,lot,price,quantity,underlying,expiry\n")
            file.writelines(
                f"S{n},{('call', 'put')[n % 2]},{1 + n / 10_000:.4f},2000,,{n % 90},ALM,2020-06-19\n"
                for n in range(rows)
            )
        options = ("--notice", folder / "notice.txt", "--symbol", "ALM", "--output", folder / "adjusted.csv")
        results.append(min(run(*COMMAND, "adjust", folder / "positions.csv", *options) for _ in range(2)))
    row("Adjusting 100,000 rows / 3 s", results[0][0], 3, 1, "s")
    row("1,000,000 rows / 100,000", results[1][0], results[0][0], 11, "s")
    row("  their peak memory", results[1][1], results[0][1], 1.25, "MB")


def bench_length(_: Path, __: int) -> None:
    cover, body = Figures().fill().split("Disposizioni della Borsa\n")
    texts = [[(cover + body * times).encode()] for times in (10, 1)]
    row("A notice ten times as long / once", *best_of(*((extractor.parse, text) for text in texts)), 12)


def bench_desk(folder: Path, _: int) -> None:
    """One event in ten is in review, half of those for a sentence that no rule reads."""
    notices = folder / "events"
    notices.mkdir()
    slips = {0: ("Gli uffici", "I contratti seguono la prassi della casa. Gli uffici"), 10: ("lot of ", "lot of 1")}
    for seed in range(EVENTS + EVENTS // 50):
        text = random_figures(seed).fill().replace(*slips.get(seed % 20, ("", "")))
        (notices / f"{seed}.txt").write_text(text, encoding="utf-8")
    with extractor.Archive(folder / "desk.sqlite") as archive:
        archive.ingest(notices)
        count, in_review = len(archive.events()), archive.events(status="review", latest=ROUNDS)
    command = [*COMMAND, "serve", "--archive", str(folder / "desk.sqlite"), "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        assert server.stdout
        address = server.stdout.readline().strip()
        browser = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())
        browser.open(address).read()

        def seconds(path: str) -> float:
            start = time.perf_counter()
            browser.open(address.partition("?")[0] + path).read()
            return time.perf_counter() - start

        row(f"The inbox of {count:,} events / 300 ms", statistics.median(map(seconds, [""] * ROUNDS)), 0.3, 1)
        row("An event, seen for the first time", statistics.median(seconds(f"event/{e.id}") for e in in_review), 0.3, 1)
        server.terminate()


def main() -> None:
    benches = {name.removeprefix("bench_"): bench for name, bench in globals().items() if name.startswith("bench_")}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("which", nargs="*", metavar="|".join(benches))
    parser.add_argument("--files", type=int, default=50_000)
    arguments = parser.parse_args()
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(f"{'':50}{'ours':>12}{'baseline':>12}{'ratio':>7}{'target':>7}")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.which or benches:
            benches[name](Path(folder), arguments.files)


if __name__ == "__main__":
    main()
