// The plot on an instance's page and on a run's, where choosing a route highlights it everywhere.
import { RoutePlot } from "./plot.js";

async function get(url) {
  const response = await fetch(url);
  if (!response.ok || response.redirected) throw new Error(`${url} answered ${response.status}`);
  return response;
}

const getJson = async (url) => (await get(url)).json();

class RouteView {
  #selected = null;
  #lastAsked = 0;

  constructor(root, points) {
    this.root = root;
    this.card = root.querySelector("[data-stops-card]");
    this.plot = new RoutePlot(root, points, (node) => this.#toggle(this.plot.routeOf(node)));
    root.addEventListener("click", ({ target }) => {
      const row = target.closest("[data-vehicle]");
      if (row) this.#toggle(row.dataset.vehicle - 1);
      if (target.closest("[data-show-all]")) this.#toggle(null);
      if (target.dataset.page) this.#showStops(this.card.firstElementChild.dataset.shown, target.dataset.page);
    });
  }

  #toggle(index) {
    this.#selected = index === this.#selected ? null : index;
    this.plot.select(this.#selected);
    if (!this.card) return;
    for (const row of this.root.querySelectorAll("[data-vehicle]")) {
      const isChosen = row.dataset.vehicle - 1 === this.#selected;
      row.classList.toggle("selected", isChosen);
      row.querySelector("button").setAttribute("aria-pressed", isChosen);
      if (isChosen) reveal(row);
    }
    this.root.querySelector("[data-show-all]").hidden = this.#selected === null;
    this.root.querySelector("[data-hint]").hidden = this.#selected !== null;
    if (this.#selected !== null) this.#showStops(this.#selected + 1, 1);
  }

  async #showStops(vehicle, page) {
    const asked = ++this.#lastAsked;
    const html = await get(`${this.root.dataset.stops}?vehicle=${vehicle}&page=${page}`).then(
      (response) => response.text(),
      () => '<p class="empty">The stops could not be loaded. Reload the page.</p>',
    );
    if (asked === this.#lastAsked) this.card.innerHTML = html;
  }
}

/** Scrolls the table, but not the page: the reader may be looking at the plot. */
function reveal(row) {
  const frame = row.closest(".table-wrap");
  const top = row.offsetTop - frame.scrollTop;
  if (top < row.offsetHeight || top > frame.clientHeight - 2 * row.offsetHeight) {
    frame.scrollTop = row.offsetTop - frame.clientHeight / 2;
  }
}

/** Redraws when a live run improves, but never while a redraw is under way: big ones take a while. */
function followRun(plot) {
  let latest = null;
  let isBusy = false;
  document.addEventListener("run:improved", async ({ detail }) => {
    latest = detail;
    if (isBusy) return;
    isBusy = true;
    while (latest) {
      const [routes, started] = [latest, performance.now()];
      latest = null;
      await plot.show(routes);
      await new Promise((resume) => setTimeout(resume, 2 * (performance.now() - started)));
    }
    isBusy = false;
  });
}

async function start(root) {
  const { points, routes } = root.dataset;
  const view = new RouteView(root, await getJson(points));
  if (routes) followRun(view.plot);
  await view.plot.show(routes ? (await getJson(routes)).routes : []);
  root.dataset.drawn = "";
}

for (const root of document.querySelectorAll("[data-points]")) {
  start(root).catch((error) => {
    root.querySelector("[data-caption]").textContent = "The picture could not be drawn. Reload the page.";
    throw error;
  });
}

for (const place of document.querySelectorAll("[data-fleet-advice]")) {
  get(place.dataset.fleetAdvice).then(async (response) => (place.outerHTML = await response.text()));
}
