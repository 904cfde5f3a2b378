// The page is whole without this script, which adds finding, unfolding and reading figures off the charts.
"use strict";
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").replace(/[_\s]+/g, " ").trim().toLowerCase();

all(".scripted").forEach((control) => (control.hidden = false));
document.getElementById("print").addEventListener("click", () => print());

for (const box of all("[data-finds]")) {
  const items = all("[data-name]", document.getElementById(box.dataset.finds));
  const openAtFirst = items.map((item) => item.open);
  box.addEventListener("input", () => {
    const wanted = plain(box.value);
    items.forEach((item) => (item.hidden = !plain(item.dataset.name).includes(wanted)));
    const found = items.filter((item) => !item.hidden).length;
    items.forEach((item, place) => (item.open = wanted && found <= 3 ? !item.hidden : openAtFirst[place]));
    box.parentNode.querySelector("output").value = wanted ? `${found} of ${items.length}` : "";
  });
}

for (const button of all("[data-unfolds]")) {
  const folds = all("details", document.getElementById(button.dataset.unfolds));
  const allOpen = () => folds.every((fold) => fold.open || fold.hidden);
  const relabel = () => (button.textContent = allOpen() ? "Close all" : "Open all");
  button.addEventListener("click", () => {
    const open = !allOpen();
    folds.forEach((fold) => (fold.open = open && !fold.hidden));
    relabel();
  });
  folds.forEach((fold) => fold.addEventListener("toggle", relabel));
  relabel();
}

function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  if (target?.tagName !== "DETAILS") return;
  target.hidden = false;
  target.open = true;
}
document.addEventListener("click", (event) => reveal(event.target.closest("a")?.hash ?? ""));
reveal(location.hash);

const times = JSON.parse(document.getElementById("times").textContent);
const reading = document.getElementById("reading");
const cursor = Object.assign(document.createElement("i"), { className: "cursor" });
const figure = (value) => value.toLocaleString("en", { maximumSignificantDigits: 6 }).replace("-", "−");

// The interval that holds a place on the time axis, or for a line the edge nearest to it.
function position({ at, names }, across) {
  if (across < at[0] || across > at.at(-1)) return -1;
  const after = Math.max(at.findIndex((edge) => edge >= across), 1);
  return names.length < at.length || across - at[after - 1] < at[after] - across ? after - 1 : after;
}

function linesAt(plot, across) {
  plot.readings ??= JSON.parse(plot.dataset.readings);
  const unit = plot.parentNode.querySelector(".unit").textContent;
  const lines = [];
  let heading = null;
  for (const mark of plot.readings) {
    const place = position(times[mark.times], across);
    const values = mark.rows.map((row) => row[row.length > 1 ? place : 0]);
    if (place < 0 || values.includes(null)) continue;
    const when = times[mark.times].names[place];
    if (when !== heading) lines.push((heading = when));
    lines.push(`${mark.label}: ${values.map(figure).join(" to ")} ${mark.unit ?? unit}`);
  }
  return lines;
}

function hideReading() {
  reading.hidden = true;
  cursor.remove();
}

function showReading(event) {
  const plot = event.target.closest?.(".plot");
  if (!plot) return hideReading();
  const box = plot.getBoundingClientRect();
  const across = (event.clientX - box.left) / box.width;
  reading.textContent = linesAt(plot, across).join("\n");
  if (!reading.textContent) return hideReading();
  reading.hidden = false;
  cursor.style.left = `${100 * across}%`;
  plot.append(cursor);
  const fits = event.clientX + 14 + reading.offsetWidth < document.documentElement.clientWidth;
  reading.style.left = `${Math.max(fits ? event.clientX + 14 : event.clientX - 14 - reading.offsetWidth, 0)}px`;
  reading.style.top = `${Math.max(event.clientY - reading.offsetHeight - 10, 0)}px`;
}
document.addEventListener("pointermove", showReading);
document.addEventListener("pointerdown", showReading);
document.addEventListener("scroll", hideReading);
