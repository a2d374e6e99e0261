"use strict";
const BATCH_FILES = 10;
const BATCH_BYTES = 50 * 2 ** 20;
const GONE = "The desk does not answer, or the file has changed since you chose it.";

const post = (form, body) => fetch(form.getAttribute("action"), { method: "POST", body });
const parsed = async (response) => new DOMParser().parseFromString(await response.text(), "text/html");
const wordsOf = (page) => (page.querySelector(".stop") ?? page.body).textContent;

function onDrop(take) {
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("dragging"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    document.body.classList.remove("dragging");
    if (event.dataTransfer.files.length) take(event.dataTransfer.files);
  });
}

async function ingest(form, files) {
  const bar = Object.assign(form.querySelector("progress"), { hidden: false, max: files.length, value: 0 });
  const status = form.querySelector("output");
  const failures = [];
  for (let done = 0; done < files.length; bar.value = done) {
    status.value = `Reading: ${done} of ${files.length}`;
    const batch = [files[done++]];
    const fits = (file) => file && batch.reduce((bytes, each) => bytes + each.size, file.size) < BATCH_BYTES;
    while (batch.length < BATCH_FILES && fits(files[done])) batch.push(files[done++]);
    const body = new FormData();
    body.set("form_key", form.elements.form_key.value);
    body.set("batch", "");
    batch.forEach((file) => body.append("files", file));
    const response = await post(form, body).catch(() => null);
    const cause = response ? response.ok || wordsOf(await parsed(response)) : `${GONE} A folder must be zipped.`;
    if (cause !== true) failures.push(`Not added: ${batch.map((file) => file.name).join(", ")}. ${cause}`);
  }
  if (failures.length) status.value = `${failures.join(" ")} Load the page again to see the rest.`;
  else location.assign("/");
}

let previews = 0;

async function sendBook(form, download = false) {
  const status = form.querySelector("output");
  const body = new FormData(form);
  const turn = ++previews;
  if (download) body.set("download", "");
  status.value = "Working…";
  const response = await post(form, body).catch(() => null);
  const attachment = response?.headers.get("Content-Disposition");
  if (attachment) {
    const [, name] = attachment.match(/filename\*=UTF-8''(.+)/) ?? attachment.match(/filename="?([^"]+)/);
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(await response.blob()) });
    link.download = attachment.includes("filename*") ? decodeURIComponent(name) : name;
    link.click();
    status.value = "Downloaded.";
    return;
  }
  const page = response && (await parsed(response));
  if (turn !== previews) return;
  status.value = !page ? GONE : page.getElementById("result") ? "" : wordsOf(page);
  if (status.value) return;
  const focused = document.activeElement.name;
  const wasOpen = form.querySelector("#options details").open;
  for (const part of all("[data-part]", form)) part.replaceWith(page.getElementById(part.id));
  form.querySelector("#options details").open ||= wasOpen;
  (form.querySelector(".asked input") ?? form.elements.namedItem(focused))?.focus();
}

const drop = document.getElementById("drop");
if (drop) {
  drop.elements.files.addEventListener("change", ({ target }) => ingest(drop, [...target.files]));
  onDrop((files) => ingest(drop, [...files]));
}

const decide = document.getElementById("decide");
decide?.elements.field?.addEventListener("change", ({ target }) => {
  decide.elements.value.value = target.selectedOptions[0].dataset.value;
});

const adjust = document.getElementById("adjust");
if (adjust) {
  const takeBook = () => {
    // What was said of one book's rows and columns does not hold for the next.
    all("[name^='role:'], [name$='-rows']", adjust).forEach((control) => (control.value = ""));
    adjust.requestSubmit();
  };
  adjust.addEventListener("submit", (event) => {
    event.preventDefault();
    sendBook(adjust, event.submitter?.name === "download");
  });
  // Only what has been previewed can be downloaded.
  adjust.addEventListener("input", () => adjust.querySelector("[name=download]")?.remove());
  adjust.addEventListener("change", ({ target }) => {
    if (target.name === "book") takeBook();
    else if (target.matches("select, [type=checkbox], [type=file]")) adjust.requestSubmit();
  });
  adjust.addEventListener("click", ({ target }) => {
    if (!target.dataset.addTo) return;
    const rows = adjust.elements[target.dataset.addTo];
    rows.value = [rows.value, target.value].filter(Boolean).join("; ");
    adjust.requestSubmit();
  });
  onDrop((files) => {
    adjust.elements.book.files = files;
    takeBook();
  });
}
