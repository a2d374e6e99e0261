"use strict";
const notices = [...document.querySelectorAll(".notice")];
const filter = document.getElementById("filter");
const wantedStatus = document.getElementById("status");

function applyFilter() {
  const words = filter.value.toLowerCase().split(/\s+/);
  for (const notice of notices) {
    const parts = notice.querySelectorAll("summary, .findings, dl");
    const text = [...parts].map((part) => part.textContent).join(" ").toLowerCase();
    const statusFits = ["", notice.dataset.status].includes(wantedStatus.value);
    notice.hidden = !(statusFits && words.every((word) => text.includes(word)));
  }
  document.getElementById("count").value = `${notices.filter((notice) => !notice.hidden).length} of ${notices.length}`;
}

function choose(button) {
  const notice = button.closest(".notice");
  const row = button.dataset.row;
  for (const other of notice.querySelectorAll("[data-row]")) {
    other.setAttribute("aria-pressed", other.dataset.row === row);
  }
  for (const mark of notice.querySelectorAll("[data-rows]")) {
    mark.classList.toggle("chosen", mark.dataset.rows.split(" ").includes(row));
  }
  for (const pane of notice.querySelectorAll(".half, .pages")) {
    const first = pane.querySelector(".chosen");
    if (first && pane.matches(".half")) pane.scrollTop = first.offsetTop - pane.clientHeight / 4;
    else if (first) pane.scrollLeft = first.parentElement.offsetLeft - 10;
  }
}

document.addEventListener("click", (event) => {
  if (event.target.matches("[data-row]")) choose(event.target);
});

document.addEventListener("keydown", (event) => {
  const row = event.target.closest("tbody tr");
  const next = row && { ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling }[event.key];
  if (next) {
    const button = next.querySelector("button");
    button.focus();
    choose(button);
    event.preventDefault();
  } else if (event.key === "/" && event.target !== filter) {
    filter.focus();
    event.preventDefault();
  }
});

// A closed notice would print as its heading alone.
addEventListener("beforeprint", () => notices.forEach((notice) => (notice.open = true)));
filter.addEventListener("input", applyFilter);
wantedStatus.addEventListener("change", applyFilter);
applyFilter();
for (const notice of notices) {
  const firstFinding = notice.querySelector(".findings [data-row]");
  if (firstFinding) choose(firstFinding);
}
