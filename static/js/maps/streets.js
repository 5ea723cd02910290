// The ways along the streets between a route's stops. They are asked for in parts that fit an address.
import { mercator } from "../routes/tiles.js";

const POINTS_A_REQUEST = 320;

export class Streets {
  #known = new Map();

  /** `points` has each node's longitude as x and latitude as y, and by profile the `doors` that lie elsewhere. */
  constructor(url, points) {
    Object.assign(this, { url, points });
  }

  /** Gives each route its `street`, with x and y. False if they could not be had. */
  async follow(routes) {
    try {
      const known = new Map();
      for (const roads of new Set(routes.map((route) => route.roads))) {
        await this.#follow(routes.filter((route) => route.roads === roads), roads, known);
      }
      this.#known = known;
      return true;
    } catch {
      return false;
    }
  }

  /** Follows routes that share their `roads`, the key of a road profile, and adds their parts to `known`. */
  async #follow(routes, roads, known) {
    const keyOf = (part) => `${roads} ${part.join()}`;
    const { x, y, doors } = this.points;
    const partsOf = ({ path: nodes, profile }) => {
      const path = nodes.map((node) => (doors[profile]?.[node] ?? [x[node], y[node]]).map((value) => value.toFixed(6)).join());
      const starts = path.slice(0, -1).flatMap((_, index) => (index % (POINTS_A_REQUEST - 1) ? [] : [index]));
      return starts.map((start) => path.slice(start, start + POINTS_A_REQUEST));
    };
    for (const key of routes.flatMap(partsOf).map(keyOf)) known.set(key, this.#known.get(key));
    const batches = [];
    for (const part of routes.flatMap(partsOf).filter((part) => !known.get(keyOf(part)))) {
      if (!batches.length || batches.at(-1).flat().length + part.length > POINTS_A_REQUEST) batches.push([]);
      batches.at(-1).push(part);
    }
    for (const batch of batches) {
      (await this.#fetch(batch, roads)).forEach((line, index) => known.set(keyOf(batch[index]), line));
    }
    for (const route of routes) {
      const line = partsOf(route).flatMap((part) => known.get(keyOf(part)));
      route.street = { x: line.map(([lon]) => lon), y: line.map(([, lat]) => mercator(lat)) };
    }
  }

  async #fetch(parts, roads) {
    const response = await fetch(`${this.url}&profile=${roads}&routes=${parts.join("_")}`);
    const { paths } = await response.json();
    if (paths.length !== parts.length) throw new Error("The roads are away");
    return paths;
  }
}
