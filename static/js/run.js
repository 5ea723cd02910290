// A run's page: the convergence chart, and following the run while it is live.
import { draw, escapeText, pageData, themed } from "./charts.js";
import { poll } from "./poll.js";

const EARLIEST = 0.001; // seconds: the time axis is logarithmic
const HOVER = "%{y:,.2f} with %{customdata} vehicles<br>at %{x:.3~f} s<extra></extra>";

const byId = (id) => document.getElementById(id);
const state = pageData("convergence-data");

function steps(points, name, line) {
  return {
    name,
    x: points.map(([seconds]) => Math.max(seconds, EARLIEST)),
    y: points.map(([, , , distance]) => distance),
    customdata: points.map(([, , vehicles]) => vehicles),
    mode: "lines",
    line: { shape: "hv", width: 2, ...line },
    hovertemplate: HOVER,
  };
}

function figure() {
  const { trace, reference, seconds } = state;
  const last = trace.at(-1);
  if (!last) {
    const note = { text: "Waiting for the first feasible routes", showarrow: false, xref: "paper", yref: "paper" };
    return { data: [], layout: { xaxis: { visible: false }, yaxis: { visible: false }, annotations: [note] } };
  }
  // Where vehicles come first, distances with a larger fleet cannot be compared with the rest.
  const split = state.vehiclesFirst ? trace.findIndex(([, , vehicles]) => vehicles === last[2]) : 0;
  const end = Math.max(seconds ?? 0, last[0], 2 * EARLIEST);
  const data = [steps([...trace.slice(split), [end, ...last.slice(1)]], escapeText(state.label), { color: state.colour })];
  if (split) {
    data.push(steps(trace.slice(0, split + 1), "With more vehicles", { color: state.colour, dash: "dot", width: 1.5 }));
  }
  if (reference) {
    const points = [trace[0][0], end].map((at) => [at, 0, reference.vehicles, reference.distance]);
    const line = steps(points, reference.label, { color: themed("muted"), dash: "dash", width: 1.2 });
    data.push({ ...line, hoverinfo: "skip", hovertemplate: null });
  }
  // The first routes are often far worse than the rest, and would flatten the part that matters.
  const low = Math.min(last[3], reference?.distance ?? Infinity);
  const high = Math.max(Math.min(trace[split][3], 1.12 * last[3]), reference?.distance ?? 0);
  const margin = 0.06 * (high - low) || 0.01 * low || 1;
  const decades = Math.log10(end / Math.max(trace[0][0], EARLIEST));
  return {
    data,
    config: { displayModeBar: false },
    layout: {
      showlegend: true,
      legend: { orientation: "v", x: 1, xanchor: "right", y: 1, yanchor: "top", bgcolor: themed("surface") },
      hovermode: "x",
      xaxis: {
        type: "log",
        title: { text: "Seconds (log scale)" },
        dtick: decades > 3 ? 1 : decades > 1 ? "D2" : null,
        tickformat: "~g",
      },
      yaxis: {
        title: { text: escapeText(state.unit ? `Distance (${state.unit})` : "Distance") },
        tickformat: ",~f",
        range: [low - margin, high + 4 * margin],
      },
    },
  };
}

const drawConvergence = () => byId("convergence") && draw(byId("convergence"), figure);

function follow(address) {
  const show = (body) => {
    const news = JSON.parse(body);
    byId("status").innerHTML = news.status;
    byId("summary").innerHTML = news.summary;
    byId("progress").style.setProperty("--glide", `${news.wait}s`);
    byId("progress").value = news.active ? news.progress : 1;
    Object.assign(state, news.convergence);
    drawConvergence();
    if (news.routes) document.dispatchEvent(new CustomEvent("run:improved", { detail: news.routes }));
    if (!news.active && !isWriting()) location.reload();
    return news.active && 1000 * news.wait;
  };
  poll(() => `${address}?seen=${state.revision}`, show, 600);
}

/** A reload would lose a note that is being written. Saving the note brings the finished page. */
const isWriting = () =>
  [...document.querySelectorAll("#annotation :is(input, textarea)")].some((field) => field.value !== field.defaultValue);

drawConvergence();
if (byId("run").dataset.live) follow(byId("run").dataset.live);
