// @ts-check
// A banner for each record that the file would not take.

import { byId, element, whenChanged } from "./dom.js";
import { reportAddress, unsavedActions } from "./records.js";
import { act, state, watch } from "./server.js";

/** @typedef {{ inspection: number, serial: string, result: string, cause: string, is_dismissed: boolean }} Unsaved */

/** @type {(unsaved: Unsaved) => HTMLElement} */
function banner({ inspection, serial, result, cause }) {
  return element(
    "div",
    {},
    element("span", {}, `The record of ${serial} (${result}) was not saved: ${cause}.`),
    ...unsavedActions(inspection),
    element("a", { href: reportAddress(serial), target: "_blank" }, "Show"),
    element("button", { className: "dismiss", onclick: () => act({ do: "dismiss", inspection }) }, "Dismiss"),
  );
}

const show = whenChanged((/** @type {Unsaved[]} */ records) => {
  const shown = records.filter((record) => !record.is_dismissed);
  byId("unsaved").replaceChildren(...shown.map(banner).reverse());
  byId("unsaved").hidden = shown.length === 0;
});

watch(() => show(state.unsaved_records));
