// Keeps the charts, the menu and the route sheets on the chosen technician, on screen and on paper.

const map = document.getElementById("map");
const timeline = document.getElementById("timeline");
const progress = document.getElementById("progress");
const menu = document.getElementById("technician");
const batches = [...document.querySelectorAll(".batch")];
const batchesInView = new Set(batches.slice(0, 1));
let chosen = null;

data.routes.forEach((route, number) => {
  route.number = number;
  for (const item of [...route.spans, ...route.bases]) item.route = number;
});

function listenForClicks(element) {
  element.removeAllListeners("plotly_click");
  // Plotly is still handling the click when it reports it, so the redraw waits its turn.
  element.on("plotly_click", ({ points }) => setTimeout(toggle, 0, data.routes[points[0].customdata]));
}

function showBatch(batch) {
  drawBatch(batch, chosen);
  listenForClicks(batch.querySelector(".chart"));
}

function drawViews(shown = batchesInView) {
  if (map) drawMap(map, chosen);
  shown.forEach(showBatch);
}

function drawAll(shown) {
  drawViews(shown);
  if (progress) drawProgress(progress);
}

function choose(route) {
  chosen = route ?? null;
  menu.value = chosen ? chosen.number : "";
  document.body.classList.toggle("has-choice", Boolean(chosen));
  for (const element of document.querySelectorAll("[data-route]")) {
    const isChosen = data.routes[element.dataset.route] === chosen;
    if (element.matches("button")) element.setAttribute("aria-pressed", isChosen);
    else element.hidden = Boolean(chosen) && !isChosen;
  }
  const row = timeline.querySelector('[aria-pressed="true"]');
  const top = row ? row.offsetTop - timeline.scrollTop : 0;
  if (top < 0 || top + row?.offsetHeight > timeline.clientHeight) timeline.scrollTop = row.offsetTop - timeline.clientHeight / 2;
  drawViews();
}

function toggle(route) {
  if (route) choose(route === chosen ? null : route);
}

function setPrinting(printing) {
  document.body.classList.toggle("printing", printing);
  drawAll(printing ? batches : batchesInView);
}

drawAll();

if (map) {
  listenForClicks(map);
  map.on("plotly_relayout", (change) => data.tiles && !change.images && drawTiles(map));
  timeline.addEventListener("click", ({ target }) => toggle(data.routes[target.closest("[data-route]")?.dataset.route]));
  const watcher = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      if (!isIntersecting) batchesInView.delete(target);
      else if (!batchesInView.has(target)) showBatch(target);
      if (isIntersecting) batchesInView.add(target);
    }
  }, { root: timeline, rootMargin: "200px" });
  batches.forEach((batch) => watcher.observe(batch));
}

menu?.addEventListener("change", () => choose(data.routes[menu.value]));
document.getElementById("print").addEventListener("click", () => print());
addEventListener("keydown", ({ key }) => key === "Escape" && toggle(chosen));
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
let resizing;
addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(drawAll, 100);
});
