// Points and routes on a plane, on a street map, or sketched from a matrix.
import { draw, escapeText, themed } from "../charts.js";
import { Backdrop } from "../maps/backdrop.js";
import { Streets } from "../maps/streets.js";
import { paintDots } from "./dots.js";
import { vehicleOf } from "./fleet.js";
import { Tiles, mercator } from "./tiles.js";
import { isLarge, traces } from "./traces.js";

const OPENSTREETMAP = { credit: "© OpenStreetMap contributors", licence: "https://www.openstreetmap.org/copyright" };

const twoDigits = (number) => String(number).padStart(2, "0");
const clock = (time) => `${twoDigits(Math.floor(Math.round(time) / 60))}:${twoDigits(Math.round(time) % 60)}`;
const number = new Intl.NumberFormat("en", { maximumFractionDigits: 4 }).format;

export class RoutePlot {
  #routes = [];
  #selected = null;
  #visits = new Map();
  #drawing = null;
  #shipments;
  #streets;

  /** `root` holds routesheets/_plot.html; `data` is from routesheets/points.py or sheets/picture.py; `onPick` gets a clicked node. */
  constructor(root, data, onPick) {
    Object.assign(this, { root, data, onPick });
    this.canvas = root.querySelector(".plot .canvas");
    this.caption = root.querySelector("[data-caption]");
    this.caption.textContent = data.caption ?? "";
    this.#shipments = new Map(data.shipments?.flatMap((shipment) => [[shipment[0], shipment], [shipment[1], shipment]]));
    this.#streets = data.streets && new Streets(data.streets, data);
    const depots = data.depots ?? Number(data.hasDepot);
    this.points = { ...data, depots, y: data.geographic ? data.y.map(mercator) : data.y, describe: (node) => this.#describe(node) };
  }

  /** The vehicle, counted from 0, that serves a stop; or null. */
  routeOf(node) {
    return this.#visits.get(node)?.[0][0].index ?? null;
  }

  /** Route k is that of vehicle k, and may be empty. A depot within a route is a reload. `paths` has the ways that differ, by vehicle. */
  async show(routes, selected = this.#selected, paths = {}) {
    const { depots, fleet } = this.points;
    this.#routes = routes
      .map((nodes, index) => {
        const { name, start, end, profile, roads } = vehicleOf(fleet, index);
        const path = paths[index] ?? [start, ...nodes, end].filter((node) => node !== null);
        return { index, name, profile, roads, path, stops: nodes.filter((node) => node >= depots) };
      })
      .filter(({ stops }) => stops.length);
    this.#visits = new Map(); // a split order has several
    for (const route of this.#routes) {
      route.stops.forEach((node, order) => this.#visits.set(node, [...(this.#visits.get(node) ?? []), [route, order]]));
    }
    if (this.#streets) {
      const failure = (await this.#streets.follow(this.#routes)) ? "" : " The streets could not be loaded, so the lines only join the stops.";
      this.caption.textContent = this.data.caption + failure;
    }
    return this.select(selected);
  }

  async select(vehicle) {
    this.#selected = this.#routes.some(({ index }) => index === vehicle) ? vehicle : null;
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
      config: { displayModeBar: true, doubleClick: "autosize", scrollZoom: Boolean(this.data.scrollZoom) },
    };
  }

  #listen() {
    this.canvas.on("plotly_click", ({ points }) => this.onPick?.(points[0].customdata));
    if (this.data.onRoads) this.#credit(OPENSTREETMAP);
    if (this.data.tiles) this.#layMap();
    else if (this.data.backdrop) this.#layRoads();
    if (isLarge(this.points)) {
      const dots = this.root.querySelector(".dots");
      this.#follow((axes) => paintDots(dots, this.points, axes, themed(this.#routes.length ? "muted" : "accent")));
    }
  }

  #credit({ credit: text, licence }) {
    const corner = this.root.querySelector(".credit");
    const link = { textContent: text, href: licence, target: "_blank", rel: "noopener" };
    if (corner.textContent.includes(text)) return;
    corner.append(corner.hidden ? "" : " · ", licence ? Object.assign(document.createElement("a"), link) : text);
    corner.hidden = false;
  }

  #layRoads() {
    const backdrop = new Backdrop(this.root.querySelector(".tiles"), this.data.backdrop, () => this.#credit(OPENSTREETMAP));
    this.#follow((axes, isSettled) => backdrop.cover(axes, isSettled));
  }

  #layMap() {
    const tiles = new Tiles(this.root.querySelector(".tiles"), this.data.tiles.url, (isThere) => {
      if (isThere) return this.#credit(this.data.tiles);
      if (!this.data.onRoads) this.caption.append(" The street map could not be loaded.");
      this.#layRoads();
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
    const { labels, depots, demand, pickup, optional, windows, loadNames } = this.points;
    const lines = [`<b>${escapeText(labels[node])}</b>`];
    const amounts = (values) => values.map((value, index) => `${number(value)} ${escapeText(loadNames[index] ?? "")}`.trim()).join(", ");
    const visits = this.#visits.get(node);
    if (node < depots) lines.push("Depot");
    else if (visits) lines.push(...visits.map(([route, order]) => `${escapeText(route.name)}, stop ${order + 1}`));
    else if (this.#routes.length) lines.push("Unserved");
    if (optional?.[node]) lines.push("Optional, for a prize");
    for (const [title, columns] of [["Demand", demand], ["Pickup", pickup]]) {
      if (columns?.some((column) => column[node])) lines.push(`${title} ${amounts(columns.map((column) => column[node]))}`);
    }
    if (this.#shipments.has(node)) {
      const [from, to, load] = this.#shipments.get(node);
      lines.push(`${amounts(load)} ${node === from ? "for" : "from"} ${escapeText(labels[node === from ? to : from])}`);
    }
    for (const window of windows?.[node] ?? []) {
      if (!window.includes(null)) lines.push(window.map(this.data.clock ? clock : number).join("–"));
    }
    return lines.join("<br>");
  }
}
