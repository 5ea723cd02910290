// Thousands of points, painted under the plot. As SVG markers they would stall the page, and Plotly's
// WebGL traces compile code at run time, which the content security policy forbids.

/** `axes` are Plotly's full axes, which know where the plotting area is. */
export function paintDots(canvas, { x, y }, { xaxis, yaxis }, colour) {
  const ratio = devicePixelRatio;
  canvas.width = canvas.clientWidth * ratio;
  canvas.height = canvas.clientHeight * ratio;
  const [west, east] = xaxis.range;
  const [south, north] = yaxis.range;
  const inSight = [...x.keys()].filter((i) => x[i] >= west && x[i] <= east && y[i] >= south && y[i] <= north);
  const size = inSight.length > 20000 ? 1 : inSight.length > 2000 ? 2 : 4;
  const context = canvas.getContext("2d");
  context.scale(ratio, ratio);
  context.fillStyle = colour;
  for (const i of inSight) {
    const left = xaxis._offset + ((x[i] - west) / (east - west)) * xaxis._length;
    const top = yaxis._offset + ((north - y[i]) / (north - south)) * yaxis._length;
    context.fillRect(left - size / 2, top - size / 2, size, size);
  }
}
