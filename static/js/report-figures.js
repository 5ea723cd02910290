// A report's charts as Plotly figures. Each returns null when it has nothing to show.
import { escapeText, themed } from "./charts.js";

// Lines and markers differ in more than colour.
const DASHES = ["solid", "dash", "dashdot", "dot", "longdash", "longdashdot"];
const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "x", "triangle-down", "star", "cross"];

const gapAxis = (more) => ({ title: { text: "Gap" }, ticksuffix: "%", rangemode: "tozero", ...more });
const timeAxis = () => ({ title: { text: "Seconds" }, type: "log", dtick: "D2", minorloglabels: "complete" });
const lineOf = (series, index) => ({ color: series.colour, width: 2, dash: DASHES[index % DASHES.length] });
const known = (values) => values.filter((value) => value !== null);

function convergence({ series, times }, instance) {
  const bands = series.map((one) => (instance === "" ? one.overall : one.bands?.[instance]));
  const data = series.flatMap((one, index) => {
    if (!bands[index]) return [];
    const [best, median, worst] = bands[index];
    const edge = { x: times, mode: "lines", line: { width: 0 }, legendgroup: `${index}`, showlegend: false, hoverinfo: "skip" };
    return [
      { ...edge, y: best.map((gap, at) => (worst[at] === null ? null : gap)) },
      { ...edge, y: worst, fill: "tonexty", fillcolor: `${one.colour}26` },
      {
        x: times,
        y: median,
        name: escapeText(one.label),
        mode: "lines",
        line: lineOf(one, index),
        legendgroup: `${index}`,
        hovertemplate: "%{y:.2f}% at %{x:.2f} s",
      },
    ];
  });
  const medians = bands.filter(Boolean).map(([, median]) => known(median)).filter((median) => median.length);
  if (!medians.length) return null;
  // First solutions can be many times worse than final ones, and would flatten all that follows.
  const top = Math.min(Math.max(...medians.flat()), 4 * Math.max(0.25, ...medians.map((median) => median.at(-1))));
  const range = top > 0 ? [Math.min(0, ...medians.flat()) - top / 50, top * 1.1] : undefined;
  const first = times[Math.max(0, times.length - 1 - Math.max(...medians.map((median) => median.length)))];
  const xaxis = { ...timeAxis(), range: [first, times.at(-1)].map(Math.log10) };
  return { data, layout: { xaxis, yaxis: gapAxis({ range }), showlegend: true, uirevision: instance || "all" } };
}

function targets({ series, times }) {
  const data = series
    .map((one, index) => ({
      x: times,
      y: one.reached,
      name: escapeText(one.label),
      mode: "lines",
      line: { ...lineOf(one, index), shape: "hv" },
      hovertemplate: "%{y:.0f}% at %{x:.2f} s",
    }))
    .filter((trace) => trace.y);
  const yaxis = { title: { text: "Targets reached" }, ticksuffix: "%", range: [-2, 102] };
  return data.length ? { data, layout: { xaxis: timeAxis(), yaxis, showlegend: true } } : null;
}

function distribution({ series }) {
  if (!series.some((one) => one.gaps.length)) return null;
  const data = series.map((one, index) => ({
    type: "box",
    x: one.gaps,
    y0: index,
    orientation: "h",
    name: escapeText(one.label),
    boxpoints: one.gaps.length <= 100 ? "all" : "outliers",
    pointpos: 0,
    jitter: 0.6,
    marker: { color: one.colour, size: 4 },
    line: { width: 1.5 },
    fillcolor: `${one.colour}26`,
    hoverinfo: "x",
  }));
  const ticktext = series.map((one) => escapeText(one.label) + (one.withoutGap ? `<br>${one.withoutGap} without a gap` : ""));
  const yaxis = { tickvals: series.map((_, index) => index), ticktext, ticklabelstandoff: 8, range: [series.length - 0.5, -0.5], zeroline: false, showgrid: false };
  return { data, layout: { xaxis: gapAxis({ showgrid: true, hoverformat: ".2f" }), yaxis, showlegend: false }, rows: series.length };
}

function sizes({ series, sizes: customers, instances }) {
  if (!series.some((one) => known(one.meanGaps).length)) return null;
  const data = series.map((one, index) => ({
    x: customers,
    y: one.meanGaps,
    text: instances.map(escapeText),
    name: escapeText(one.label),
    mode: "markers",
    cliponaxis: false,
    marker: { color: one.colour, size: 8, opacity: 0.85, symbol: SYMBOLS[index % SYMBOLS.length] },
    hovertemplate: "%{text}: %{y:.2f}%",
  }));
  const type = Math.max(...customers) > 10 * Math.min(...customers) ? "log" : "linear";
  return { data, layout: { xaxis: { title: { text: "Customers" }, type }, yaxis: gapAxis(), showlegend: true } };
}

function heat({ series, instances }, _, width) {
  // By position, as two instances may have the same name.
  const axis = (names, step = 1) => {
    const tickvals = [...names.keys()].filter((at) => at % step === 0);
    return { tickvals, ticktext: tickvals.map((at) => escapeText(names[at])), showgrid: false, zeroline: false, ticks: "" };
  };
  const room = (width - 180) / instances.length;
  const layer = (z, more) => ({
    type: "heatmap",
    z,
    text: series.map((one, row) => one.cells.map((cell, at) => (z[row][at] === null ? "" : cell))),
    customdata: series.map((one) => instances.map((name) => escapeText(`${one.label} on ${name}`))),
    texttemplate: room > 40 ? "%{text}" : "",
    hovertemplate: "%{customdata}: %{text}<extra></extra>",
    hoverongaps: false,
    xgap: room > 8 ? 2 : 0,
    ygap: 2,
    ...more,
  });
  const grey = themed("hover");
  const data = [
    layer(series.map((one) => one.meanGaps.map((gap) => (gap === null ? 0 : null))), {
      colorscale: [[0, grey], [1, grey]],
      showscale: false,
      textfont: { color: themed("muted") },
    }),
    layer(series.map((one) => one.meanGaps), {
      colorscale: [[0, "#f1f6fc"], [0.3, "#9ecae1"], [1, "#08306b"]],
      colorbar: { ticksuffix: "%", thickness: 10, outlinewidth: 0 },
    }),
  ];
  const yaxis = { ...axis(series.map((one) => one.label)), autorange: "reversed", ticklabelstandoff: 8 };
  return { data, layout: { xaxis: axis(instances, Math.ceil(16 / Math.max(room, 0.5))), yaxis }, rows: series.length };
}

export const FIGURES = { convergence, targets, distribution, sizes, heat };
