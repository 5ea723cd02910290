// The pace of each half hour as the marks show it, beside the team's periods now and as proposed.
import { draw, pageData, themed } from "./charts.js";

const SLOT = 30;
const clock = (minutes) => [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
const profiles = pageData("chart-data");
// All charts share their scale, which a long bar does not stretch.
const factors = profiles.flatMap(({ now, proposed, measured }) => [...now[1], ...proposed[1], ...measured.map(([value]) => value)]);
const scale = [Math.max(0, Math.min(...factors) - 0.2), Math.max(...factors) + 0.3];

function figure({ now, proposed, starts, measured, legs }) {
  const steps = (name, [x, y], line) => ({ name, x, y, mode: "lines", line: { shape: "hv", ...line }, hoverinfo: "skip" });
  const [first, last] = [starts[0] - SLOT, starts.at(-1) + 2 * SLOT];
  const every = last - first > 480 ? 180 : 60;
  const ticks = Array.from({ length: 1440 / every + 1 }, (_, n) => n * every);
  const tip = (own, n) => {
    const [value, low, high] = own.map((factor) => factor.toFixed(2));
    return `${clock(starts[n])}–${clock(starts[n] + SLOT)}<br>× ${value} (${low} to ${high})<br>${legs[n]} legs`;
  };
  return {
    data: [
      steps("Proposed", proposed, { color: themed("accent"), width: 3 }),
      steps("Now", now, { color: themed("warn"), width: 2, dash: "dot" }),
      {
        name: "Measured",
        mode: "markers",
        x: starts.map((start) => start + SLOT / 2),
        y: measured.map(([value]) => value),
        error_y: { array: measured.map(([value, , high]) => high - value), color: themed("border-strong"), thickness: 1.5, width: 0 },
        marker: { color: themed("text"), size: 5 },
        hovertext: measured.map(tip),
        hoverinfo: "text",
      },
    ],
    layout: {
      dragmode: false,
      legend: { xref: "container", yref: "container", y: 1, yanchor: "top" },
      xaxis: { range: [first, last], tickvals: ticks, ticktext: ticks.map(clock), fixedrange: true, zeroline: false },
      yaxis: { range: scale, title: { text: "Times as long as on clear roads" }, fixedrange: true, zeroline: false },
    },
    config: { displayModeBar: false },
  };
}

document.querySelectorAll("[data-chart]").forEach((element, n) => draw(element, () => figure(profiles[n])));
