// Plotly traces for points and routes. Routes of one colour share a trace, so hundreds draw as fast as ten.
import { themed } from "../charts.js";

const COLOURS = 10;
const MOST_NUMBERED_ROUTES = 30;
const MOST_NUMBERED_STOPS = 80;
const MOST_SVG_MARKERS = 2500;

const colour = (route) => themed(`route-${route % COLOURS}`);

/** Whether the points are too many for markers. They are then painted by dots.js. */
export const isLarge = (points) => points.x.length > MOST_SVG_MARKERS;

/** `points` has x, y and describe(node); `selected` is a route's index, or null. */
export function traces(points, routes, selected) {
  const count = points.x.length;
  const hasMarkers = !isLarge(points);
  const size = count > 400 ? 4.5 : 7;
  const width = count > 20000 ? 0.6 : count > 400 ? 1.1 : 2;
  const at = (nodes) => ({
    x: nodes.map((node) => points.x[node] ?? null),
    y: nodes.map((node) => points.y[node] ?? null),
  });
  const lines = (nodes, line, opacity) => ({ ...at(nodes), mode: "lines", line, opacity, hoverinfo: "skip" });
  const markers = (nodes, marker, more) => ({
    ...at(nodes),
    mode: "markers",
    marker,
    customdata: nodes,
    hovertext: nodes.map(points.describe),
    hoverinfo: "text",
    ...more,
  });
  const numbers = (nodes, texts, color, diameter) =>
    markers(nodes, { size: diameter, color, line: { color: themed("surface"), width: 1 } }, {
      mode: "markers+text",
      text: texts.map(String),
      textfont: { color: themed("surface"), size: 10, weight: 600 },
    });
  const whole = (route) => (points.open ? [0, ...route] : [0, ...route, 0]);

  const drawn = [];
  const opacity = selected === null ? 1 : 0.18;
  // Many legs to and from the depot would hide everything near it.
  const isCrowded = routes.length > MOST_NUMBERED_ROUTES;
  if (isCrowded) {
    const legs = routes.flatMap((route) => [0, route[0], null, ...(points.open ? [] : [route.at(-1), 0, null])]);
    drawn.push(lines(legs, { color: themed("muted"), width: 0.6 }, 0.25 * opacity));
  }
  for (let shade = 0; shade < Math.min(COLOURS, routes.length); shade++) {
    const own = routes.filter((_, index) => index % COLOURS === shade);
    const path = own.flatMap((route) => [...(isCrowded ? route : whole(route)), null]);
    drawn.push(lines(path, { color: colour(shade), width }, opacity));
    if (hasMarkers) drawn.push(markers(own.flat(), { size, color: colour(shade) }, { opacity }));
  }
  const nodes = [...points.x.keys()].slice(points.hasDepot ? 1 : 0);
  if (hasMarkers) {
    const visited = new Set(routes.flat());
    const others = nodes.filter((node) => !visited.has(node));
    if (others.length) drawn.push(markers(others, { size, color: themed(routes.length ? "muted" : "accent") }));
  } else {
    drawn.push(markers(nodes, {}, { mode: "none" })); // draws nothing, but answers the pointer
    const extreme = (values, sign) => nodes.reduce((best, node) => (sign * values[node] > sign * values[best] ? node : best));
    const outermost = [points.x, points.y].flatMap((values) => [extreme(values, 1), extreme(values, -1)]);
    drawn.push(markers(outermost, { opacity: 0 })); // only markers get a margin
  }

  if (selected !== null) {
    const route = routes[selected];
    drawn.push(lines(whole(route), { color: colour(selected), width: width + 1 }, 1));
    if (route.length <= MOST_NUMBERED_STOPS) {
      drawn.push(numbers(route, route.map((_, order) => order + 1), colour(selected), 18));
    }
  } else if (routes.length > 1 && !isCrowded) {
    const middles = routes.map((route) => route[route.length >> 1]);
    const trace = numbers(middles, routes.map((_, index) => index + 1), routes.map((_, index) => colour(index)), 17);
    trace.marker.symbol = "square";
    drawn.push(trace);
  }
  if (points.hasDepot) {
    const marker = { size: 14, symbol: "diamond", color: themed("text"), line: { color: themed("surface"), width: 2 } };
    drawn.push(markers([0], marker));
  }
  return drawn;
}
