// The files of the day being started, and what a newly dropped one does to them.

// A browser refuses to read a file that was saved, moved or deleted after it was chosen.
export class ChangedFile extends Error {
  constructor(names) {
    super();
    this.names = names;
  }
}

export async function formOf(some) {
  const contents = await Promise.all(some.map((file) => file.arrayBuffer().catch(() => null)));
  if (contents.includes(null)) throw new ChangedFile(some.filter((_, at) => !contents[at]).map((file) => file.name));
  const form = new FormData();
  some.forEach((file, at) => form.append("file", new Blob([contents[at]]), file.name));
  return form;
}

const readings = new WeakMap(); // of each file by itself

// `isPart` if the file is less than a day. `kind` is given only for a whole table, since a roster or a list of sites looks like half of one.
async function alone(file, inspect) {
  if (!readings.has(file)) {
    const { lacking, tables, columns, isUnanswered } = await inspect([file]);
    if (isUnanswered) return {};
    const kind = tables.find((table) => table.is_sure && !table.missing.length)?.kind;
    const headers = JSON.stringify(columns.map((column) => column.header).sort());
    readings.set(file, { isPart: Boolean(lacking), kind, headers });
  }
  return readings.get(file);
}

export const files = {
  held: [],
  taking: Promise.resolve(),

  remove(file) {
    this.held = this.held.filter((other) => other !== file);
  },

  // One drop after the other, since each depends on what the last one left.
  take(given, inspect) {
    return (this.taking = this.taking.catch(() => {}).then(() => this.place(given, inspect)));
  },

  async place(given, inspect) {
    const namesake = (file, among) => among.find((other) => other.name === file.name);
    if (given.every((file) => namesake(file, this.held))) {
      this.held = this.held.map((file) => namesake(file, given) ?? file);
      for (const file of given) await alone(file, inspect);
      return { isCorrection: true };
    }
    const [first] = given;
    const { isPart, kind, headers } = given.length === 1 ? await alone(first, inspect) : {};
    const others = isPart ? await Promise.all(this.held.map((file) => alone(file, inspect))) : [];
    if (!others.length || (others.length === 1 && !others[0].isPart)) {
      this.held = given;
      return { isNewDay: true };
    }
    const replaced = this.held.find((_, at) => others[at].headers === headers || (kind && others[at].kind === kind));
    this.held = [...this.held.filter((file) => file !== replaced), first];
    return { replaced, kind };
  },
};
