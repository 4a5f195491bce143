import uPlot from "uplot";
import type { Chart } from "../output/html.js";
import "uplot/dist/uPlot.min.css";
import "./report.css";

function draw({ title, unit, seconds, lines, limits }: Chart, parent: HTMLElement): void {
  const box = parent.appendChild(document.createElement("section"));
  box.appendChild(document.createElement("h3")).textContent = `${title} (${unit})`;
  if (lines.length === 0) {
    box.appendChild(document.createElement("p")).textContent = "Nothing to draw: this could not be measured.";
    return;
  }
  const drawLimits = (plot: uPlot): void => {
    plot.ctx.fillStyle = "#c62828";
    for (const limit of limits.filter(Boolean))
      plot.ctx.fillRect(plot.bbox.left, plot.valToPos(limit, "y", true), plot.bbox.width, 1);
  };
  const options: uPlot.Options = {
    width: box.clientWidth,
    height: 190,
    scales: {
      x: { time: false },
      y: { range: (_, low, high) => [1.1 * Math.min(0, low, ...limits), 1.1 * Math.max(high, ...limits)] },
    },
    axes: [{ values: (_, ticks) => ticks.map((tick) => `${tick} s`) }, {}],
    series: [
      { label: "Second" },
      ...lines.map(({ label, colour }) => ({ label, stroke: colour, spanGaps: true, points: { show: false } })),
    ],
    hooks: { draw: [drawLimits] },
  };
  const plot = new uPlot(options, [seconds, ...lines.map(({ values }) => values)], box);
  new ResizeObserver(() => plot.setSize({ width: box.clientWidth, height: options.height })).observe(box);
}

const charts: Chart[] = JSON.parse(document.getElementById("chart-data")?.textContent ?? "[]");
for (const chart of charts) draw(chart, document.getElementById("charts") as HTMLElement);
