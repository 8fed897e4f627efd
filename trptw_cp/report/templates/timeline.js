// The timeline. Each batch of technicians is a chart of its own, so that only those in view are drawn and a page
// break falls between them. A technician's row runs from their number to the next.

const BAR_MIDDLE = 0.36;
const BAR_HEIGHTS = { drive: 0.16, wait: 0.46, break: 0.46, visit: 0.46, work: 0.46 };
const WINDOW_LANES = [0.69, 0.79, 0.89];
const MARK_LANE = 0.08;
const LETTER_PIXELS = 6.4;

function bars(activity, spans, chosen, pixelsPerTime) {
  const isWork = activity === "work";
  const isOnSite = isWork || activity === "visit";
  // A bar is labelled with its job where that fits, and else with its number on the map.
  const label = (span) => {
    const fits = (text) => text.length * LETTER_PIXELS + 4 <= (span.end - span.start) * pixelsPerTime;
    return asText([span.job, ...(isWork ? [`#${span.number}`] : [])].find(fits) ?? "");
  };
  return {
    type: "bar",
    name: activity,
    orientation: "h",
    base: spans.map((span) => span.start),
    x: spans.map((span) => Math.max(span.end - span.start, isOnSite ? 3 / pixelsPerTime : 0)),
    y: spans.map((span) => span.route + BAR_MIDDLE),
    width: BAR_HEIGHTS[activity],
    marker: {
      color: isWork ? spans.map((span) => (span.cancelled ? data.colours.visit : data.routes[span.route].colour)) : data.colours[activity],
      opacity: spans.map((span) => (!chosen || routesOf(chosen).some((route) => route.number === span.route) ? 1 : DIMMED)),
      line: { color: "#fff", width: isOnSite ? 0.5 : 0 },
      cornerradius: isOnSite ? 3 : 0,
    },
    ...(isOnSite && { text: spans.map(label), textposition: "inside", insidetextanchor: "middle", textangle: 0 }),
    constraintext: "none",
    textfont: { color: "#fff", size: 11 },
    ...hovering(spans),
  };
}

// A window is a line under the bars, joined to the start of its job. Neighbours take turns among the lanes.
function windows(routes, opacity) {
  const paths = routes.flatMap((route) => route.spans).filter((span) => span.window).flatMap((span) => {
    const lane = span.route + WINDOW_LANES[(span.number - 1) % WINDOW_LANES.length];
    const underBar = span.route + BAR_MIDDLE + BAR_HEIGHTS.work / 2;
    const [first, last] = data.hours.range;
    return [
      span.window.map((time) => [Math.max(first, Math.min(time, last)), lane]),
      [[span.start, underBar], [span.start, lane]],
    ];
  });
  return lines(paths, { color: data.colours.window, width: 1 }, opacity);
}

// Overtime, lateness and setup are thick lines over the bars.
function marks(routes) {
  const paths = (kind) => routes.flatMap((route) =>
    route.marks.filter(([own]) => own === kind).map(([, ...times]) => times.map((time) => [time, route.number + MARK_LANE])));
  return ["overtime", "late", "setup"].map((kind) => lines(paths(kind), { color: data.colours[kind], width: 3 }));
}

// A link to a row of another chart runs off the edge towards it.
function links(routes) {
  const here = data.links.filter((ends) => ends.some(([row]) => routes.includes(data.routes[row])));
  const paths = here.map((ends) => ends.map(([row, time]) => [time, row + BAR_MIDDLE]));
  const marker = { symbol: "diamond", size: 8, color: data.colours.link, line: { color: "#fff", width: 1 } };
  return { ...lines(paths, { color: data.colours.link, width: 1.5 }), name: "links", mode: "lines+markers", marker };
}

function drawBatch(batch, chosen) {
  const element = batch.querySelector(".chart");
  const routes = [...batch.querySelectorAll("[data-route]:not([hidden])")].map((button) => data.routes[button.dataset.route]);
  const spans = routes.flatMap((route) => route.spans);
  const { range, ticks, labels } = data.hours;
  const pixelsPerTime = element.clientWidth / (range[1] - range[0]);
  const highlighted = routes.filter((route) => routesOf(chosen).includes(route));
  const traces = [
    ...Object.keys(BAR_HEIGHTS).map((activity) =>
      bars(activity, spans.filter((span) => span.activity === activity), chosen, pixelsPerTime)),
    windows(routes, chosen ? DIMMED : 0.65),
    windows(highlighted, 1),
    ...marks(routes),
    links(routes),
  ];
  const stride = Math.ceil((ticks.length * (Math.max(...labels.map((label) => label.length)) + 1) * LETTER_PIXELS) / element.clientWidth);
  const ticktext = labels.map((label, i) => (i % stride ? "" : label));
  const axis = { fixedrange: true, zeroline: false, gridcolor: data.colours.grid };
  const band = { type: "rect", xref: "paper", x0: 0, x1: 1, fillcolor: "#eaf1fc", line: { width: 0 }, layer: "below" };
  draw(element, traces, {
    margin: { l: 8, r: 12, t: parseFloat(cssValue("--axis-height")), b: 0 },
    barmode: "overlay",
    dragmode: false,
    xaxis: { ...axis, type: "linear", range, side: "top", tickvals: ticks, ticktext, tickangle: 0, ticklabeloverflow: "allow" },
    yaxis: { ...axis, range: [routes.at(-1).number + 1, routes[0].number], dtick: 1, showticklabels: false },
    shapes: highlighted.map((route) => ({ ...band, y0: route.number, y1: route.number + 1 })),
  });
}
