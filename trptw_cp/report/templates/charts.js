// What the three charts share, and the simplest of them.

const data = JSON.parse(document.getElementById("data").textContent);
const style = getComputedStyle(document.body);
const cssValue = (name) => style.getPropertyValue(name).trim();
const DIMMED = 0.16;

// What is highlighted is one route, or a person with several.
const routesOf = (chosen) => (chosen ? chosen.routes ?? [chosen] : []);

// Plotly reads a subset of HTML in every label, and turns these entities back into characters.
const asText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

// Tips go in as `hovertext`, since a `hovertemplate` would fill in any "%{x}" that a name holds.
function hovering(items) {
  const tip = ([title, ...lines]) => [`<b>${asText(title)}</b>`, ...lines.map(asText)].join("<br>");
  return { hoverinfo: "text", hovertext: items.map((item) => tip(item.tip)), customdata: items.map((item) => item.route) };
}

// Many lines as one trace, which draws far faster than a trace for each.
function lines(paths, line, opacity = 1) {
  const axis = (i) => paths.flatMap((path) => [...path.map((point) => point[i]), null]);
  return { type: "scatter", mode: "lines", x: axis(0), y: axis(1), line, opacity, hoverinfo: "skip" };
}

function draw(element, traces, layout, config = {}) {
  const frame = {
    width: element.clientWidth,
    height: element.clientHeight,
    margin: { l: 0, r: 0, t: 0, b: 0 },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    font: { family: style.fontFamily, size: 11, color: cssValue("--muted") },
    hoverlabel: { bgcolor: data.colours.ink, bordercolor: data.colours.ink, align: "left", font: { color: "#fff", size: 12 } },
    hovermode: "closest",
    showlegend: false,
  };
  const quiet = { displayModeBar: false, displaylogo: false, showTips: false, typesetMath: false };
  Plotly.react(element, traces, { ...frame, ...layout }, { ...quiet, ...config });
}

function drawProgress(element) {
  const { seconds, cost, bound, range } = data.progress;
  // A value far outside the range is held just beyond it, where the browser can still draw the line.
  const held = (value) => value === null ? null : Math.max(2 * range[0] - range[1], Math.min(value, 2 * range[1] - range[0]));
  const steps = (name, values, color) => ({
    type: "scatter",
    mode: "lines+markers",
    x: seconds,
    y: values.map(held),
    customdata: values,
    hovertemplate: `${name} %{customdata:,} after %{x} s<extra></extra>`,
    line: { color, width: 2, shape: "hv" },
    marker: { size: values.map((_, i) => (i === values.length - 1 ? 8 : 0)), opacity: 1 },
  });
  const axis = { gridcolor: data.colours.grid, zeroline: false, fixedrange: true, automargin: true };
  draw(element, [steps("Bound", bound, cssValue("--proven")), steps("Cost", cost, cssValue("--accent"))], {
    margin: { l: 50, r: 12, t: 6, b: 24 },
    xaxis: { ...axis, rangemode: "tozero", ticksuffix: " s" },
    yaxis: { ...axis, range, tickformat: ",.12~r" },
  });
}
