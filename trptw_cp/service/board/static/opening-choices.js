// What the user chose in the menus. The browser remembers it for the next table that has the same headers.

const STORE = "column choices";
const MOST_REMEMBERED = 100;

// By the table's source: { headers, kind, columns: [[header, value]], isRecalled }. `kind` is null unless it was chosen.
const bySource = new Map();
const recalledOnce = new Set(); // so that a choice that no longer fits cannot come back without end
let unsaved = null; // without storage, choices last as long as the page

function memory() {
  try {
    return unsaved ?? new Map(JSON.parse(localStorage.getItem(STORE)));
  } catch {
    return new Map();
  }
}

function remember({ headers, kind, columns }) {
  const all = memory();
  all.delete(headers);
  if (kind || columns.length) all.set(headers, { kind, columns });
  try {
    localStorage.setItem(STORE, JSON.stringify([...all].slice(-MOST_REMEMBERED)));
  } catch {
    unsaved = all;
  }
}

// A header may hold "=", and a value never does.
export const parts = (choice) => [choice.slice(0, choice.lastIndexOf("=")), choice.slice(choice.lastIndexOf("=") + 1)];
const sent = () => JSON.stringify([...choices.appendTo(new FormData())]);

function update(source, change) {
  remember(Object.assign(bySource.get(source), change, { isRecalled: false }));
}

export const choices = {
  of: (source) => bySource.get(source),
  forget: (source) => update(source, { kind: null, columns: [] }),
  forgetAll: () => [...bySource.keys()].forEach(choices.forget),
  areMade: () => sent() !== "[]",

  // For other files. What was chosen for a table that stays is recalled.
  startOver() {
    bySource.clear();
    recalledOnce.clear();
  },

  // A day has one table of each kind, so this takes the kind from any other.
  setKind(source, kind) {
    for (const [other, chosen] of bySource) {
      if (chosen.kind === kind || chosen.columns.some(([, value]) => value.startsWith(`${kind}.`))) choices.forget(other);
    }
    update(source, { kind, columns: [] });
  },

  setColumn(source, choice) {
    const [header, value] = parts(choice);
    update(source, { columns: [...bySource.get(source).columns.filter(([other]) => other !== header), [header, value]] });
  },

  appendTo(form) {
    for (const { name, kind, columns } of bySource.values()) {
      if (kind) form.append("sheet", `${name}=${kind}`);
      for (const [header, value] of columns) form.append("column", `${header}=${value}`);
    }
    return form;
  },

  // Fits the choices to the tables just read: recalls those of a new one, and drops those of what is gone.
  // True if the files must then be read again.
  settle({ tables, columns }) {
    if (!tables.length) return false;
    const before = sent();
    for (const source of bySource.keys()) if (!tables.some((table) => table.source === source)) bySource.delete(source);
    for (const { source, name } of tables) {
      const own = columns.filter((column) => column.source === source);
      const headers = JSON.stringify(own.map((column) => column.header.toLowerCase()).sort());
      const earlier = bySource.get(source);
      const isUntouched = !earlier?.kind && !earlier?.columns.length && !recalledOnce.has(source + headers);
      const recalled = isUntouched && own.length > 0 && memory().get(headers);
      recalledOnce.add(source + headers);
      const chosen = { kind: null, columns: [], ...earlier, ...(recalled && { ...recalled, isRecalled: true }), name, headers };
      const present = own.map((column) => parts(column.choice)[0].toLowerCase());
      chosen.columns = chosen.columns.filter(([header]) => present.includes(header.toLowerCase()));
      bySource.set(source, chosen);
      if (chosen.kind || chosen.columns.length) remember(chosen);
    }
    return sent() !== before;
  },
};
