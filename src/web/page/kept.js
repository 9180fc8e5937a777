// @ts-check
// What outlasts a reload of this tab. A browser may forbid storage, and the page then works without.

/** @type {(name: string) => unknown} Null if nothing is kept. */
export function recall(name) {
  try {
    return JSON.parse(sessionStorage.getItem(location.pathname + name) ?? "null");
  } catch {
    return null;
  }
}

/** @type {(name: string, value: unknown) => void} */
export function keep(name, value) {
  try {
    // The path holds the token, so a new server starts afresh.
    sessionStorage.setItem(location.pathname + name, JSON.stringify(value));
  } catch {
    // It is only a convenience.
  }
}

/** @type {(field: HTMLInputElement) => void} */
export function keepField(field) {
  const property = field.type === "checkbox" ? "checked" : "value";
  Object.assign(field, { [property]: recall(field.id) ?? field[property] });
  for (const type of ["input", "change"]) field.addEventListener(type, () => keep(field.id, field[property]));
}
