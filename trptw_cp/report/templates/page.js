// Keeps the charts, the menus and the route sheets on the chosen day and technician, on screen and on paper.

const map = document.getElementById("map");
const timeline = document.getElementById("timeline");
const progress = document.getElementById("progress");
const menu = document.getElementById("technician");
const dayMenu = document.getElementById("day");
const batches = [...document.querySelectorAll(".batch")];
const batchesInView = new Set(batches.slice(0, 1));
let chosen = null;

// All days share one axis, so each route's times count from its own midnight.
data.routes.forEach((route, number) => {
  const ofDay = (time) => time - route.midnight;
  route.number = number;
  route.marks = route.marks.map(([kind, ...times]) => [kind, ...times.map(ofDay)]);
  for (const item of [...route.spans, ...route.bases, ...route.detours]) item.route = number;
  for (const span of route.spans) Object.assign(span, { start: ofDay(span.start), end: ofDay(span.end), window: span.window?.map(ofDay) });
});
data.links = data.links.map((ends) => ends.map(([row, time]) => [row, time - data.routes[row].midnight]));

const isOnDay = (route) => !dayMenu?.value || route.day === Number(dayMenu.value);

function listenForClicks(element) {
  element.removeAllListeners("plotly_click");
  // Plotly is still handling the click when it reports it, so the redraw waits its turn.
  element.on("plotly_click", ({ points }) => setTimeout(toggle, 0, data.routes[points[0].customdata]));
}

function showBatch(batch) {
  if (batch.hidden) return;
  drawBatch(batch, chosen);
  listenForClicks(batch.querySelector(".chart"));
}

function drawViews(shown = batchesInView) {
  if (map) drawMap(map, chosen, data.routes.filter(isOnDay));
  shown.forEach(showBatch);
}

function drawAll(shown) {
  drawViews(shown);
  if (progress) drawProgress(progress);
}

// On one day, the chosen person stands out among the crew. Over all days, only their rows are left.
function showChoice() {
  const person = menu?.value ? Number(menu.value) : null;
  const routes = data.routes.filter((route) => route.person === person && isOnDay(route));
  const theirsOnly = person !== null && dayMenu?.value === "";
  chosen = person === null ? null : { person, routes };
  document.body.classList.toggle("has-choice", Boolean(chosen));
  for (const element of document.querySelectorAll("[data-route]")) {
    const route = data.routes[element.dataset.route];
    const isRow = element.matches("button");
    if (isRow) element.setAttribute("aria-pressed", routes.includes(route));
    element.hidden = !isOnDay(route) || (!routes.includes(route) && (isRow ? theirsOnly : Boolean(chosen)));
  }
  for (const batch of batches) batch.hidden = !batch.querySelector("[data-route]:not([hidden])");
  const shown = batches.filter((batch) => !batch.hidden);
  for (const batch of batches) batch.classList.toggle("alone", shown.length === 1);
}

function choose() {
  showChoice();
  const row = timeline.querySelector('[aria-pressed="true"]');
  const top = row ? row.getBoundingClientRect().top - timeline.getBoundingClientRect().top : 0;
  if (top < 0 || top + row?.offsetHeight > timeline.clientHeight) timeline.scrollTop += top - timeline.clientHeight / 2;
  drawViews();
}

function toggle(own) {
  if (!own) return;
  menu.value = own.person === chosen?.person ? "" : own.person;
  choose();
}

function setPrinting(printing) {
  document.body.classList.toggle("printing", printing);
  drawAll(printing ? batches : batchesInView);
}

showChoice();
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

for (const control of [menu, dayMenu]) control?.addEventListener("change", choose);
document.getElementById("print").addEventListener("click", () => print());
addEventListener("keydown", ({ key }) => key === "Escape" && toggle(chosen));
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
let resizing;
addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(drawAll, 100);
});
