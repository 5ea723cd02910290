// Draws a figure of vrpweb/reports/figures as SVG. Plotly takes seconds over a large report's figures.

const POINT = 1.35; // pixels
const LINE = 14; // of text
const ruler = document.createElement("canvas").getContext("2d");
let clips = 0;

const paintOf = (colour) => ({ ink: "var(--text)", faint: "var(--border-strong)" })[colour] ?? colour;
const widthOf = (text) => ruler.measureText(text).width;
const short = (value) => String(Math.round(value * 10) / 10);

function add(parent, name, attributes = {}, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) if (value !== null) node.setAttribute(key, value);
  if (text) node.textContent = text;
  parent?.append(node);
  return node;
}

/** Never shortened: configurations often differ only in their last letters. */
function wrap(text, width) {
  const lines = [""];
  for (const word of text.match(/\S+\s*/g) ?? []) {
    for (const piece of widthOf(word.trim()) <= width ? [word] : word) {
      if (lines.at(-1) && widthOf(lines.at(-1) + piece.trim()) > width) lines.push("");
      lines[lines.length - 1] += piece;
    }
  }
  return lines.map((line) => line.trim());
}

function scale({ start, end, log }, from, to) {
  const along = log ? Math.log : (value) => value;
  return (value) => from + ((to - from) * (along(value) - along(start))) / (along(end) - along(start));
}

/** Where the frame lies, and the lines of each tick's text. */
function arrange({ x, y }, width) {
  const longest = (labels) => Math.max(0, ...labels.flat().map(widthOf));
  const rows = y.ticks.map(([, text]) => wrap(text, Math.min(300, 0.42 * width)));
  const left = longest(rows) + (y.label ? 28 : 10);
  const right = x.names ? Math.min(width, left + 120 * x.ticks.length) : width - 12;
  const room = (right - left) / (x.ticks.length || 1);
  const columns = x.ticks.map(([, text]) => wrap(text, 180));
  const upright = x.names && longest(columns) + 6 > room;
  const most = (labels) => Math.max(1, ...labels.map((lines) => lines.length));
  const every = Math.ceil((upright ? LINE * most(columns) : longest(columns) + 4) / room);
  const depth = 8 + (upright ? longest(columns) : LINE * most(columns)) + (x.label ? 20 : 0);
  const row = Math.max(LINE * most(rows) + 6, Math.min(34, 260 / y.ticks.length));
  const top = x.on_top ? depth : 8;
  const bottom = top + (y.names ? row * Math.abs(y.end - y.start) : 270);
  return { rows, columns, upright, every, left, right, top, bottom, height: bottom + (x.on_top ? 4 : depth) };
}

function drawAxes(svg, { x, y }, frame, toX, toY) {
  const { left, right, top, bottom } = frame;
  const label = (lines, across, down, anchor, turned) => {
    const text = add(svg, "text", { "text-anchor": anchor, transform: `translate(${across} ${down})${turned ? " rotate(-90)" : ""}` });
    lines.forEach((line, at) => add(text, "tspan", { x: 0, y: 4 + LINE * (at - (lines.length - 1) / 2) }, line));
  };
  const across = x.ticks.map(([at]) => `M${short(toX(at))} ${x.grid ? `${top}V${bottom}` : `${top}v${x.on_top ? -4 : 0}`}`);
  add(svg, "path", { class: x.grid ? "rule" : "frame", d: across.join("") });
  if (y.grid) add(svg, "path", { class: "rule", d: y.ticks.map(([at]) => `M${left} ${short(toY(at))}H${right}`).join("") });
  if (!x.names) add(svg, "path", { class: "frame", d: `M${left} ${x.on_top ? top : bottom}H${right}` });
  y.ticks.forEach(([at], n) => label(frame.rows[n], left - 6, toY(at), "end"));
  x.ticks.forEach(([at], n) => {
    const lines = frame.columns[n];
    const down = x.on_top ? top - 13 : bottom + 5 + (frame.upright ? 0 : (LINE * lines.length) / 2);
    if (n % frame.every === 0) label(lines, toX(at), down, frame.upright ? "end" : "middle", frame.upright);
  });
  if (x.label) label([x.label], (left + right) / 2, x.on_top ? 8 : frame.height - 9, "middle");
  if (y.label) label([y.label], 8, (top + bottom) / 2, "middle", true);
}

function stroke(parent, d, { colour, dash, width }) {
  const dashes = dash.map((length) => length * POINT).join(" ") || null;
  if (width) add(parent, "path", { d, fill: "none", style: `stroke:${paintOf(colour)}`, "stroke-width": width * POINT, "stroke-dasharray": dashes });
}

function mark(parent, points, { colour, marker, size }, markers) {
  if (!marker) return;
  const corners = markers[marker].map(([x, y]) => [x * size * POINT, -y * size * POINT]);
  const outline = corners.slice(1).map(([x, y], at) => `l${(x - corners[at][0]).toFixed(2)} ${(y - corners[at][1]).toFixed(2)}`).join("");
  const d = points.map(([x, y]) => `M${short(x + corners[0][0])} ${short(y + corners[0][1])}${outline}z`).join("");
  add(parent, "path", { d, style: `fill:${paintOf(colour)}` });
}

function drawBoxes(plot, boxes, toX, toY) {
  const paths = new Map(); // one for each look, as a heat map has thousands of boxes
  const labels = add(null, "g", { "text-anchor": "middle" });
  const areas = boxes.map(({ x, y, colour, hollow, text, text_colour: ink, tip }) => {
    const [left, right] = x.map(toX).sort((a, b) => a - b);
    const [top, bottom] = y.map(toY).sort((a, b) => a - b);
    const look = `fill:${paintOf(colour)}${hollow ? `;fill-opacity:.15;stroke:${colour}` : ""}`;
    paths.set(look, `${paths.get(look) ?? ""}M${short(left)} ${short(top)}H${short(right)}V${short(bottom)}H${short(left)}z`);
    if (text && right - left > 20 && widthOf(text) + 4 < right - left) {
      add(labels, "text", { x: (left + right) / 2, y: (top + bottom) / 2 + 4, style: `fill:${paintOf(ink)}` }, text);
    }
    return { left, right, top, bottom, tip };
  });
  for (const [style, d] of paths) add(plot, "path", { d, style });
  plot.append(labels);
  return areas;
}

function drawLines(plot, { lines, bands }, toX, toY, markers) {
  for (const { x, low, high, colour, series } of bands) {
    const edge = (values) => values.map((value, at) => `${short(toX(x[at]))} ${short(toY(value))}`);
    add(plot, "path", { d: `M${[...edge(low), ...edge(high).reverse()].join("L")}z`, fill: colour, "fill-opacity": 0.15, "data-series": series });
  }
  for (const { x, y, style, series, steps, marked } of lines) {
    const group = add(plot, "g", { "data-series": series });
    const points = y.map((value, at) => (value === null ? null : [toX(x[at]), toY(value)]));
    const leg = (point, at) => (point ? (points[at - 1] ? (steps ? "H$V" : "L$ ") : "M$ ").replace("$", short(point[0])) + short(point[1]) : "");
    stroke(group, style.width ? points.map(leg).join("") : "", style);
    mark(group, marked?.map(([a, b]) => [toX(a), toY(b)]) ?? points.filter(Boolean), style, markers);
  }
}

/** What lies under the pointer: the nearest point within reach, or else a box. */
function pointedAt([across, down], { lines, legend, x: xAxis, y: yAxis }, areas, hidden, toX, toY) {
  const figure = (value, { unit }) => `${value.toLocaleString("en", { maximumFractionDigits: 2 })}${unit}`;
  let [found, nearest] = [null, areas.length ? 5 : 24];
  for (const { x, y, series, tips } of lines.filter((line) => (line.series !== null || line.tips.length) && !hidden.has(line.series))) {
    y.forEach((value, at) => {
      const distance = value === null ? Infinity : Math.hypot(toX(x[at]) - across, toY(value) - down);
      if (distance >= nearest) return;
      const tip = tips[at] ?? `${figure(value, yAxis)} at ${figure(x[at], xAxis)}`;
      [found, nearest] = [{ series, tip: series === null ? tip : `${legend[series][0]}\n${tip}` }, distance];
    });
  }
  return found ?? areas.find(({ left, right, top, bottom }) => across >= left - 1 && across <= right + 1 && down >= top && down <= bottom);
}

/** Pointing at a series picks it out, and pressing its name hides it. */
function drawLegend({ legend, lines }, markers, hidden, restyle) {
  const list = Object.assign(document.createElement("div"), { className: "key" });
  legend.forEach(([name, style], series) => {
    const entry = list.appendChild(document.createElement(lines.length ? "button" : "span"));
    const width = style.width ? 40 : 14;
    const sample = add(entry, "svg", { width, height: 14, "aria-hidden": true });
    stroke(sample, `M0 7H${width}`, style);
    mark(sample, [[width / 2, 7]], style, markers);
    entry.append(Object.assign(document.createElement("bdi"), { textContent: name }));
    if (!lines.length) return;
    entry.ariaPressed = "true";
    entry.onpointerenter = entry.onfocus = () => restyle(series);
    entry.onpointerleave = entry.onblur = () => restyle(null);
    entry.onclick = () => {
      if (!hidden.delete(series)) hidden.add(series);
      entry.ariaPressed = String(!hidden.has(series));
      restyle(null);
    };
  });
  return list;
}

export function drawFigure(element, drawing, markers, width, font) {
  ruler.font = font;
  const frame = arrange(drawing, width);
  const [toX, toY] = [scale(drawing.x, frame.left, frame.right), scale(drawing.y, frame.bottom, frame.top)];
  const svg = add(null, "svg", { viewBox: `0 0 ${width} ${frame.height}`, role: "img", "aria-label": element.dataset.title });
  drawAxes(svg, drawing, frame, toX, toY);
  const id = `frame-${(clips += 1)}`;
  add(add(svg, "clipPath", { id }), "rect", { x: frame.left, y: frame.top, width: frame.right - frame.left, height: frame.bottom - frame.top });
  const plot = add(svg, "g", { "clip-path": `url(#${id})` });
  const areas = drawBoxes(plot, drawing.boxes, toX, toY);
  drawLines(plot, drawing, toX, toY, markers);

  const hidden = new Set();
  const restyle = (picked) => {
    for (const node of plot.querySelectorAll("[data-series]")) {
      const series = Number(node.dataset.series);
      node.style.opacity = hidden.has(series) ? 0 : picked === null || picked === series ? 1 : 0.15;
    }
  };
  const tip = Object.assign(document.createElement("div"), { className: "tip", hidden: true });
  svg.onpointermove = svg.onpointerdown = (event) => {
    const box = svg.getBoundingClientRect();
    const [across, down] = [event.clientX - box.left, event.clientY - box.top];
    const found = pointedAt([across, down].map((at) => (at * width) / box.width), drawing, areas, hidden, toX, toY);
    Object.assign(tip, { hidden: !found?.tip, textContent: found?.tip ?? "" });
    tip.style.inset = across < box.width / 2 ? `${down + 14}px auto auto ${across}px` : `${down + 14}px ${box.width - across}px auto auto`;
    restyle(found?.series ?? null);
  };
  svg.onpointerleave = ({ pointerType }) => {
    if (pointerType === "touch") return;
    tip.hidden = true;
    restyle(null);
  };
  element.replaceChildren(svg, drawLegend(drawing, markers, hidden, restyle), tip);
}
