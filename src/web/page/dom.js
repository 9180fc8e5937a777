// Small helpers. Text only ever enters the page as text nodes, never as markup.

/** @type {(id: string) => any} */
export const byId = (id) => document.getElementById(id);

/** @type {(tag: string, properties?: object, ...children: (Node | string)[]) => any} */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * Leaves unchanged text alone, so that a selection lasts and a screen reader does not repeat it.
 * @type {(id: string, text: string) => void}
 */
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** @type {(text: string) => string} */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * Wraps `draw` so that it runs only when what it is given has changed.
 * @type {<T>(draw: (value: T) => void) => (value: T) => void}
 */
export function whenChanged(draw) {
  let drawn;
  return (value) => {
    const text = JSON.stringify([value]);
    if (text === drawn) return;
    drawn = text;
    draw(value);
  };
}

const TOAST_MS = 6000;
let toastTimer = 0;

/** @type {(text: string) => void} */
export function toast(text) {
  setText("toast", capitalised(text));
  byId("toast").hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), TOAST_MS);
}
