// The charts of the results page: columns over time, or a bar for each vehicle or customer.
import { draw, escapeText, pageData, themed } from "./charts.js";

const NAME_LETTERS = 22;
// Patterns tell the outcomes apart without their colours.
const OUTCOMES = [
  ["on_time", "On time", "accent", ""],
  ["late", "Not on time", "warn", "/"],
  ["untimed", "Delivered, untimed", "border-strong", ""],
  ["failed", "Failed", "bad", "x"],
  ["unserved", "Not planned", "text", "."],
];

function figure({ names, dates }, series, title) {
  const rows = names.map((_, row) => row); // two customers may share a name
  const short = (name) => escapeText(name.length > NAME_LETTERS ? `${name.slice(0, NAME_LETTERS - 1)}…` : name);
  const amounts = { title: { text: title }, rangemode: "tozero", fixedrange: true };
  const named = { tickvals: rows, ticktext: names.map(short), range: [rows.length - 0.5, -0.5], showgrid: false, zeroline: false, fixedrange: true, ticklabelstandoff: 4 };
  const timed = { type: "date", tickformat: "%-d %b", showgrid: false, ...(dates.length < 8 && { tickvals: dates }) };
  return {
    data: series.map(({ values, tips, ...look }) => ({
      type: "bar",
      ...(dates.length ? { x: dates, y: values } : { x: values, y: rows, orientation: "h" }),
      hovertext: names.map((name, row) => `${escapeText(name)}<br>${tips[row]}`),
      hoverinfo: "text",
      ...look,
    })),
    layout: {
      barmode: "stack",
      showlegend: series.some(({ name }) => name),
      dragmode: false,
      legend: { xref: "container", yref: "container", y: 1, yanchor: "top", traceorder: "normal" },
      ...(dates.length ? { xaxis: timed, yaxis: amounts } : { xaxis: amounts, yaxis: named }),
    },
    config: { displayModeBar: false },
  };
}

if (document.getElementById("chart-data")) {
  const data = pageData("chart-data");
  const sum = (value) => value?.toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 }) ?? "–";
  const cost = () => [{ values: data.cost, tips: data.cost.map((value, row) => `${sum(value)}, or ${sum(data.cost_a_stop[row])} a stop`), marker: { color: themed("accent") } }];
  const orders = () =>
    OUTCOMES.filter(([key]) => data[key].some(Boolean)).map(([key, name, colour, shape]) => ({
      name,
      values: data[key],
      tips: data[key].map((count) => `${name}: ${count}`),
      marker: { color: themed(colour), pattern: { shape, fillmode: "overlay", size: 5 } },
    }));
  const [costs, outcomes] = document.querySelectorAll("[data-chart]");
  if (!data.dates.length) for (const chart of [costs, outcomes]) chart.style.height = `${130 + 20 * data.names.length}px`;
  draw(costs, () => figure(data, cost(), escapeText(data.currency ? `Cost (${data.currency})` : "Cost")));
  draw(outcomes, () => figure(data, orders(), "Orders"));
}
