// Plotly in the page's theme. Plotly itself is fetched when the first chart is drawn.

let loading;

export function loadPlotly() {
  loading ??= window.Plotly
    ? Promise.resolve(window.Plotly)
    : new Promise((resolve, reject) => {
        const src = document.querySelector("meta[name=plotly]").content;
        const onload = () => resolve(window.Plotly);
        document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror: reject }));
      });
  return loading;
}

/** A variable of the stylesheet, such as "muted", in the present theme. */
export const themed = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** Plotly reads HTML in names and labels, and %{...} in templates. Pass every text of a user's through this. */
export const escapeText = (text) => String(text).replace(/[&<>%]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** The data of a `json_script` element. */
export const pageData = (id) => JSON.parse(document.getElementById(id).textContent);

function template() {
  const axis = {
    gridcolor: themed("hover"),
    linecolor: themed("border-strong"),
    zerolinecolor: themed("border-strong"),
    automargin: true,
    title: { standoff: 8 },
  };
  return {
    layout: {
      font: { family: themed("font"), size: 12, color: themed("muted") },
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      margin: { l: 8, r: 8, t: 8, b: 8 },
      xaxis: axis,
      yaxis: axis,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      hoverlabel: { bgcolor: themed("surface"), bordercolor: themed("border-strong"), font: { color: themed("text") } },
      modebar: { bgcolor: "rgba(0,0,0,0)", color: themed("muted"), activecolor: themed("accent") },
    },
  };
}

const CONFIG = {
  responsive: true,
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d"],
};

const figures = new Map();

/**
 * Draw or update a chart, keeping the reader's zoom. `figure` is {data, layout, config}, or a function
 * that returns one: that is called again when the theme changes, so it may use `themed`.
 */
export async function draw(element, figure) {
  figures.set(element, figure);
  const Plotly = window.Plotly ?? (await loadPlotly()); // printing cannot wait
  const { data, layout, config } = typeof figure === "function" ? figure() : figure;
  return Plotly.react(element, data, { uirevision: "kept", ...layout, template: template() }, { ...CONFIG, ...config });
}

document.addEventListener("themechange", () => {
  for (const [element, figure] of figures) {
    if (element.isConnected) draw(element, figure);
    else figures.delete(element);
  }
});
