// The route map. Its units are the day's x and y, or Web Mercator degrees.

const MOST_NUMBERED_STOPS = 120;
const TILE_PIXELS = 256;
const DEEPEST_ZOOM = 18;

function markers(items, marker, more = {}) {
  const [x, y] = [0, 1].map((i) => items.map((item) => item.at[i]));
  return { type: "scatter", mode: "markers", x, y, marker, ...hovering(items), ...more };
}

const stopsOf = (routes) => routes.flatMap((route) => route.spans.filter((span) => span.at));

// A trace for each colour of line, one for the starts and ends, one for any detours, and one for the stops.
function routeTraces(routes, { opacity, numbered, width }) {
  const stops = stopsOf(routes);
  const bases = routes.flatMap((route) => route.bases);
  const detours = routes.flatMap((route) => route.detours ?? []).filter((detour) => detour.at && detour.kind !== "home");
  const colours = (items) => items.map((item) => data.routes[item.route].colour);
  const paths = (colour) => routes.filter((route) => route.colour === colour).map((route) => route.path);
  const numbers = { mode: "markers+text", text: stops.map((stop) => stop.number), textfont: { color: "#fff", size: 10 } };
  const ring = { symbol: "circle-open", size: numbered ? 23 : 10, color: detours.map((detour) => routes.find((route) => route.detours?.includes(detour)).colour), line: { width } };
  const outline = { color: "#fff", width: numbered ? 1 : 0 };
  return [
    ...[...new Set(routes.map((route) => route.colour))].map((color) => lines(paths(color), { color, width }, opacity)),
    markers(bases, { symbol: "square", size: numbered ? 11 : 6, color: "#fff", line: { color: colours(bases), width } }, { opacity }),
    ...(detours.length ? [markers(detours, ring, { opacity })] : []),
    markers(stops, { size: numbered ? 17 : 6, color: colours(stops), line: outline }, { opacity, ...(numbered && numbers) }),
  ];
}

function drawMap(element, chosen, shown = data.routes) {
  const highlighted = routesOf(chosen);
  const few = stopsOf(shown).length <= MOST_NUMBERED_STOPS;
  const opacity = chosen ? DIMMED : 1;
  const cross = { symbol: "x", size: few ? 11 : 7, color: data.colours.outsourced };
  const traces = [
    ...routeTraces(shown, { opacity, numbered: few && !chosen, width: few ? 2 : 1.2 }),
    markers(data.outsourced.filter((job) => job.at), cross, { opacity: chosen ? 0.4 : 1 }),
    ...(chosen ? routeTraces(highlighted, { opacity: 1, numbered: true, width: 3 }) : []),
  ];
  // On a crowded map one route is a speck, so the view closes in on it.
  const focus = highlighted.length && !few ? chosen : null;
  const everywhere = [...data.routes.flatMap((route) => route.path), ...data.outsourced.map((job) => job.at)];
  const [x, y] = viewOf(focus ? highlighted.flatMap((route) => route.path) : everywhere.filter(Boolean), element);
  const layout = {
    xaxis: { visible: false, range: x },
    yaxis: { visible: false, range: y, scaleanchor: "x" },
    dragmode: "pan",
    // The reader's own zoom outlasts a change of technician, but not of focus or size.
    uirevision: `${focus && highlighted.map((route) => route.number)} ${element.clientWidth} ${element.clientHeight}`,
    modebar: { bgcolor: "rgba(0,0,0,0)", color: cssValue("--muted"), activecolor: data.colours.ink },
  };
  const buttons = [["zoomIn2d", "zoomOut2d", "resetScale2d"]];
  draw(element, traces, layout, { displayModeBar: true, modeBarButtons: buttons, doubleClick: "reset" });
  if (data.tiles) drawTiles(element);
}

// Ranges that hold the points, at one scale on both axes.
function viewOf(points, element) {
  const sides = [element.clientWidth, element.clientHeight];
  const extents = [0, 1].map((i) => {
    const values = points.length ? points.map((point) => point[i]) : [0];
    return [Math.min(...values), Math.max(...values)];
  });
  const perPixel = Math.max(...extents.map(([low, high], i) => (high - low) / (sides[i] - 64))) || 1e-4;
  return extents.map(([low, high], i) => [-1, 1].map((side) => (low + high + side * sides[i] * perPixel) / 2));
}

// Street tiles are images under the routes, so they need no WebGL and they print.
function drawTiles(element) {
  const [[west, east], [south, north]] = [element.layout.xaxis.range, element.layout.yaxis.range];
  const fit = Math.round(Math.log2((360 * element.clientWidth) / TILE_PIXELS / (east - west)));
  const zoom = Math.max(0, Math.min(fit, DEEPEST_ZOOM));
  const count = 2 ** zoom;
  const size = 360 / count;
  const images = [];
  for (let row = Math.max(0, Math.floor((180 - north) / size)); row < Math.min(count, (180 - south) / size); row++) {
    for (let column = Math.floor((west + 180) / size); column < (east + 180) / size && fit >= 0; column++) {
      const source = data.tiles.replace("{z}", zoom).replace("{x}", ((column % count) + count) % count).replace("{y}", row);
      const box = { x: column * size - 180, y: 180 - row * size, sizex: size, sizey: size };
      images.push({ source, ...box, xref: "x", yref: "y", sizing: "stretch", layer: "below", opacity: 0.6 });
    }
  }
  Plotly.relayout(element, { images });
}
