// Shows a report's figures. They come with the page, but for those that need the traces of unsaved runs.
import { drawFigure } from "./report-drawing.js";

const report = document.querySelector(".report");
const own = JSON.parse(document.getElementById("chart-data").textContent);
const font = `12px ${getComputedStyle(report).fontFamily}`;
const shown = new Map();

// By name: while an experiment runs, a convention may have been added since the page was made.
const sectionOf = (element, { sections }) => sections.find(({ convention }) => convention === element.closest("article").dataset.convention);

async function fetchFigures(more = {}) {
  const query = new URLSearchParams([...new URLSearchParams(location.search), ...Object.entries(more)]);
  return (await fetch(`charts/?${query}`)).json();
}

function say(element, text) {
  shown.delete(element);
  element.classList.add("empty");
  element.textContent = text;
}

function show(element, drawing, width = element.clientWidth) {
  element.closest("figure").querySelector(".downloads")?.toggleAttribute("hidden", !drawing);
  if (!drawing) return say(element, element.dataset.empty);
  shown.set(element, { drawing, width });
  element.classList.remove("empty");
  drawFigure(element, drawing, own.markers, width, font);
  element.dataset.drawn = "";
}

/** All widths are read first, as reading one after a drawing lays the whole report out again. */
function showAll(elements, drawingOf) {
  const widths = elements.map((element) => element.clientWidth);
  elements.forEach((element, at) => show(element, drawingOf(element), widths[at]));
}

const FAILED = "This chart could not be loaded. Reload the page to try again.";
let byInstance;

function offerInstances(pick, { instances, figures }) {
  if (!instances.length) return;
  const card = pick.closest("figure");
  const element = card.querySelector("[data-figure]");
  pick.append(new Option("All instances", ""), ...instances.map((name, at) => new Option(name, at)));
  pick.hidden = false;
  pick.addEventListener("change", async () => {
    try {
      byInstance ??= sectionOf(pick, own).byInstance ? own : fetchFigures({ instances: 1 });
      const section = sectionOf(pick, await byInstance);
      const at = section.instances[pick.value] === instances[pick.value] ? pick.value : section.instances.indexOf(instances[pick.value]);
      show(element, pick.value ? section.byInstance[at] : figures.convergence);
      for (const link of card.querySelectorAll(".downloads a")) {
        const query = new URLSearchParams(link.search);
        query.set("instance", at);
        link.search = query;
      }
    } catch {
      byInstance = null;
      say(element, FAILED);
    }
  });
}

async function start() {
  const from = (data) => (element) => sectionOf(element, data).figures[element.dataset.figure];
  const elements = [...report.querySelectorAll("[data-figure]")];
  const waiting = "tracesLater" in report.dataset ? elements.filter((element) => !from(own)(element)) : [];
  const loading = waiting.length ? fetchFigures() : own;
  for (const element of waiting) say(element, "Reading the runs' progress…");
  showAll(elements.filter((element) => !waiting.includes(element)), from(own));
  try {
    const data = await loading;
    showAll(waiting, from(data));
    for (const pick of report.querySelectorAll("[data-pick]")) offerInstances(pick, sectionOf(pick, data));
  } catch {
    for (const element of waiting) say(element, FAILED);
  }
}

start();

new ResizeObserver(() => {
  const stale = [...shown].filter(([element, { width }]) => element.clientWidth && element.clientWidth !== width);
  if (stale.length) requestAnimationFrame(() => showAll(stale.map(([element]) => element), (element) => shown.get(element)?.drawing));
}).observe(report);

for (const pick of report.querySelectorAll("[data-control]")) {
  pick.addEventListener("change", () => location.assign(pick.value));
}

addEventListener("beforeprint", () => {
  for (const fold of report.querySelectorAll("details")) fold.open = true;
});
