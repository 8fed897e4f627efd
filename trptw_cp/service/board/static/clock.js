// Times on the wall clock. `dial` is made by the day's calendar in Python, which alone knows of zones and dates.

const DAY = 1440;

// Minutes from the first midnight, as the clock on the wall counts them. Half a minute rounds up.
function onWall(dial, time, zone) {
  const minutes = Math.floor((time - dial.origin) / dial.minute + 0.5);
  const leads = dial.leads[zone ?? ""];
  return minutes + (leads.findLast(([from]) => from <= minutes) ?? leads[0])[1];
}

export const dayNumber = (dial, time, zone) => Math.floor(onWall(dial, time, zone) / DAY);

export function hourOf(dial, time, zone) {
  const minutes = onWall(dial, time, zone) - DAY * dayNumber(dial, time, zone);
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

// In a week, with the name of its day.
export const momentOf = (dial, time, zone) => [dial.names[dayNumber(dial, time, zone)], hourOf(dial, time, zone)].filter(Boolean).join(" ");

// When the day's own clock first shows "11:30" on that day or, if it skips that time, when it does so.
export function timeAt(dial, day, text) {
  const [hours, minutes] = text.split(":").map(Number);
  const wall = DAY * day + 60 * hours + minutes;
  const leads = dial.leads[""];
  const index = leads.findIndex(([, lead], n) => wall - lead < (leads[n + 1]?.[0] ?? Infinity));
  const [from, lead] = leads[index];
  return dial.origin + dial.minute * (index ? Math.max(wall - lead, from) : wall - lead);
}
