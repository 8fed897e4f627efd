// The words for how a visit stands. What nobody has reported is only presumed from the plan.

const STATES = { done: "done", under_way: "under way", on_the_way: "on the way", not_done: "not done", cancelled: "cancelled under way", ahead: "" };

export const EVENTS = { left: "On the way", started: "Started", done: "Done", not_done: "Not done" };
export const hasBegun = (stop) => ["done", "under_way", "cancelled"].includes(stop.state);
export const isPresumed = (stop) => stop.state !== "ahead" && !stop.reported;
export const stateOf = (stop) => (isPresumed(stop) ? "presumed " : "") + STATES[stop.state];

export function length(minutes) {
  const whole = Math.max(1, Math.round(minutes));
  return whole < 60 ? `${whole} min` : `${Math.floor(whole / 60)} h ${String(whole % 60).padStart(2, "0")}`;
}

export const lateness = (stop) => (stop.late && stop.state !== "not_done" ? `${length(stop.late)} late` : "");
