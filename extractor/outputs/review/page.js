"use strict";
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

function showNotice(scope, shown) {
  all(".workings", scope).forEach((workings, index) => {
    workings.hidden = workings !== shown;
    scope.querySelector(`[data-tab="${index}"]`)?.setAttribute("aria-pressed", workings === shown);
  });
  scrollToMarks(scope);
}

function scrollToMarks(scope) {
  for (const pane of all(".pane", scope)) {
    const first = pane.querySelector(".chosen");
    if (first) pane.scrollTop += first.getBoundingClientRect().top - pane.getBoundingClientRect().top - pane.clientHeight / 3;
    pane.scrollLeft = (pane.scrollWidth - pane.clientWidth) / 2;
  }
}

function choose(button) {
  const scope = button.closest(".case");
  const key = button.dataset.key;
  for (const other of all("[data-key]", scope)) other.setAttribute("aria-pressed", other.dataset.key === key);
  for (const mark of all("[data-keys]", scope)) mark.classList.toggle("chosen", mark.dataset.keys.split(" ").includes(key));
  const marked = all(".workings:has(.chosen)", scope);
  if (marked.length) showNotice(scope, marked.find((workings) => !workings.hidden) ?? marked[0]);
}

document.addEventListener("click", ({ target }) => {
  const scope = target.closest(".case");
  if (target.matches("[data-key]")) choose(target);
  else if (target.matches("[data-tab]")) showNotice(scope, all(".workings", scope)[target.dataset.tab]);
  else if (target.matches("[data-flip]")) {
    all(".half", scope).forEach((half) => half.classList.toggle("flipped"));
    scrollToMarks(scope);
  }
});

document.addEventListener("keydown", (event) => {
  const row = event.target.closest(".fields tbody tr, .findings li");
  const next = row && { ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling }[event.key];
  const search = document.querySelector("input[type=search]");
  if (next) {
    next.querySelector("button").focus();
    choose(next.querySelector("button"));
    event.preventDefault();
  } else if (event.key === "/" && search && !event.target.matches("input")) {
    search.focus();
    event.preventDefault();
  }
});

function applyFilter() {
  const words = document.getElementById("filter").value.toLowerCase().split(/\s+/);
  for (const notice of all(".notice")) {
    const text = all("summary, .findings, dl", notice).map((part) => part.textContent).join(" ").toLowerCase();
    const codes = all(".findings [title]", notice).map((finding) => finding.title).join(" ");
    const statusFits = ["", notice.dataset.status].includes(document.getElementById("status").value);
    notice.hidden = !(statusFits && words.every((word) => text.includes(word) || codes.includes(word)));
  }
  document.getElementById("count").value = `${all(".notice:not([hidden])").length} of ${all(".notice").length}`;
}

if (document.getElementById("filter")) {
  document.querySelector("header").addEventListener("input", applyFilter);
  applyFilter();
}
// What is folded away would print as its heading alone.
addEventListener("beforeprint", () => all("details").forEach((details) => (details.open = true)));
addEventListener("load", () => all(".case").forEach(scrollToMarks));
for (const notice of all(".notice")) notice.addEventListener("toggle", () => scrollToMarks(notice));
all(".findings li:first-child [data-key]").forEach(choose);
