// Points and routes on a plane, on a street map, or sketched from a matrix.
import { draw, escapeText, themed } from "../charts.js";
import { paintDots } from "./dots.js";
import { Tiles, mercator } from "./tiles.js";
import { isLarge, traces } from "./traces.js";

const twoDigits = (number) => String(number).padStart(2, "0");
const clock = (time) => `${twoDigits(Math.floor(Math.round(time) / 60))}:${twoDigits(Math.round(time) % 60)}`;
const number = new Intl.NumberFormat("en", { maximumFractionDigits: 4 }).format;

export class RoutePlot {
  #routes = [];
  #selected = null;
  #visits = new Map();
  #drawing = null;

  /** `root` holds routesheets/_plot.html; `data` is from sheets/picture.py; `onPick` gets a clicked node. */
  constructor(root, data, onPick) {
    Object.assign(this, { root, data, onPick });
    this.canvas = root.querySelector(".plot .canvas");
    this.caption = root.querySelector("[data-caption]");
    this.caption.textContent = data.caption ?? "";
    this.points = { ...data, y: data.geographic ? data.y.map(mercator) : data.y, describe: (node) => this.#describe(node) };
  }

  /** The index of the route that visits a node, or null. */
  routeOf(node) {
    return this.#visits.get(node)?.[0] ?? null;
  }

  show(routes) {
    this.#routes = routes.filter((route) => route.length);
    this.#visits = new Map(this.#routes.flatMap((route, index) => route.map((node, order) => [node, [index, order]])));
    return this.select(this.#selected < this.#routes.length ? this.#selected : null);
  }

  async select(index) {
    this.#selected = index;
    const isFirst = !this.#drawing;
    this.#drawing = draw(this.canvas, () => this.#figure());
    await this.#drawing;
    if (isFirst) this.#listen();
  }

  #figure() {
    const isBare = this.data.geographic || this.data.sketched;
    const axis = { visible: !isBare, zeroline: false };
    const margin = isBare ? 0 : 12;
    return {
      data: traces(this.points, this.#routes, this.#selected),
      layout: {
        showlegend: false,
        hovermode: "closest",
        dragmode: matchMedia("(pointer: coarse)").matches ? false : "pan",
        margin: { l: margin, r: margin, t: margin, b: margin },
        xaxis: { ...axis },
        yaxis: { ...axis, scaleanchor: "x" },
      },
      config: { displayModeBar: true, doubleClick: "autosize" },
    };
  }

  #listen() {
    this.canvas.on("plotly_click", ({ points }) => this.onPick?.(points[0].customdata));
    if (this.data.tiles) this.#layMap();
    if (isLarge(this.points)) {
      const dots = this.root.querySelector(".dots");
      this.#follow((axes) => paintDots(dots, this.points, axes, themed(this.#routes.length ? "muted" : "accent")));
    }
  }

  #layMap() {
    const credit = this.root.querySelector(".credit");
    credit.textContent = this.data.tiles.credit;
    const tiles = new Tiles(this.root.querySelector(".tiles"), this.data.tiles.url, (isThere) => {
      credit.hidden = !isThere;
      if (!isThere) this.caption.append(" The street map could not be loaded.");
    });
    this.#follow(({ xaxis, yaxis }, isSettled) => tiles.cover(xaxis.range, yaxis.range, isSettled));
  }

  /** Keeps a layer under the plot in step with it. Only the full layout follows a drag while it lasts. */
  #follow(update) {
    const settle = () => update(this.canvas._fullLayout, true);
    this.canvas.on("plotly_relayouting", () => update(this.canvas._fullLayout, false));
    this.canvas.on("plotly_afterplot", settle);
    this.canvas.on("plotly_relayout", settle);
    settle();
  }

  #describe(node) {
    const { labels, demand, ready, due, hasDepot } = this.data;
    const isDepot = hasDepot && node === 0;
    const lines = [`<b>${escapeText(labels[node])}</b>`];
    const visit = this.#visits.get(node);
    if (isDepot) lines.push("Depot");
    if (visit) lines.push(`Vehicle ${visit[0] + 1}, stop ${visit[1] + 1}`);
    if (demand && !isDepot) lines.push(`Demand ${number(demand[node])}`);
    if (due && due[node] !== null) lines.push([ready[node], due[node]].map(this.data.clock ? clock : number).join("–"));
    return lines.join("<br>");
  }
}
