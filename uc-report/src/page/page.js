"use strict";

/** @typedef {{data: Array<Record<string, any>>, layout: Record<string, any>}} Figure */

/**
 * Dates stay text, because plotly.js reads a number in the reader's time zone.
 * @param {string} date As in "2020-07-05 13:00".
 * @param {number} milliseconds
 * @returns {string}
 */
function later(date, milliseconds) {
  return new Date(Date.parse(`${date.replace(" ", "T")}Z`) + milliseconds).toISOString().slice(0, -1);
}

/**
 * A stepped line ends in the middle of its first and last steps, so each gets a point beyond, outside the axis.
 * @param {Record<string, any>} trace
 * @returns {Record<string, any>}
 */
function toTheEdges(trace) {
  if (trace.line?.shape !== "hvh") return trace;
  const x0 = typeof trace.x0 === "string" ? later(trace.x0, -trace.dx) : trace.x0 - trace.dx;
  const x = trace.x && [x0, ...trace.x, later(trace.x.at(-1), trace.dx)];
  return { ...trace, x0, x, y: [trace.y[0], ...trace.y, trace.y.at(-1)], legendgroup: trace.name };
}

/**
 * @param {HTMLElement} element A figure that holds its chart as JSON.
 * @returns {Promise<unknown>}
 */
function draw(element) {
  /** @type {Figure} */
  const { data, layout } = JSON.parse(element.textContent ?? "");
  element.replaceChildren();
  const axis = { automargin: true, ticklabelstandoff: 4, gridcolor: "#e8ebf0", zerolinecolor: "#b4bcc6" };
  const whole = {
    font: { family: "system-ui, sans-serif", size: 12, color: "#1c2430" },
    margin: { l: 80, r: 10, t: 10, b: 45 },
    showlegend: true,
    legend: { orientation: "h", traceorder: "normal", x: 0, y: 1.02, yanchor: "bottom" },
    hoverlabel: { namelength: -1 },
    ...layout,
    xaxis: { ...axis, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis },
  };
  return Plotly.newPlot(element, data.map(toTheEdges), whole, { responsive: true, displayModeBar: false, doubleClick: "reset" });
}

/**
 * Charts are drawn when they are first shown, as a hidden one has no width.
 * @param {number} chosen
 * @returns {Promise<void>}
 */
async function showScenario(chosen) {
  document.body.dataset.state = "drawing";
  for (const panel of document.querySelectorAll("[data-scenario]")) panel.hidden = Number(panel.dataset.scenario) !== chosen;
  const shown = [...document.querySelectorAll("figure")].filter((figure) => !figure.closest("[hidden]"));
  await Promise.all(shown.map((figure) => (figure.data ? Plotly.Plots.resize(figure) : draw(figure))));
  document.body.dataset.state = "drawn";
}

document.getElementById("scenario")?.addEventListener("change", (event) => showScenario(event.target.selectedIndex));
showScenario(0);
