// The bar at the top, the three views and the keyboard.

import "./controls.js";
import { crosshairKey } from "./crosshair.js";
import { byId, capitalised, element, setText, whenChanged } from "./dom.js";
import { inspectionKey } from "./inspection.js";
import { loadRecords } from "./records.js";
import { act, facts, isServerLost, poll, powerOff, state, watch } from "./server.js";

const VIEWS = ["bench", "records", "wiring"];
const SERVER_LOST =
  "The server does not answer. Closing it powers the panel down, but check that LED 1 is dark. " +
  "A new server prints a new address.";
const FLASH_MS = 120;

function showView() {
  const shown = VIEWS.find((view) => location.hash === `#${view}`) ?? "bench";
  for (const view of VIEWS) byId(`${view}-view`).hidden = view !== shown;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${shown}`;
  loadRecords();
}

function showFacts() {
  const { panel, links } = state.status.built_for;
  document.title = `${panel} · lvds-jig bench`;
  setText("panel-name", panel);
  const parts = [`${facts.width} × ${facts.height}`, links === 1 ? "one link" : "two links"];
  setText("panel-size", [...parts, ...(facts.is_virtual ? ["virtual jig"] : [])].join(" · "));
  setText("supply", facts.supply_volts ? `${facts.supply_volts} V supply` : "Supply unknown");
  setText("wiring-note", facts.wiring_note);
  byId("drawing").hidden = byId("drawing-link").hidden = !facts.has_drawing;
  if (facts.has_drawing) byId("drawing").src = "wiring.svg";
}

/** @type {() => [string, string]} The lamp's colour, and the words beside it. */
function power() {
  if (isServerLost) return ["alarm", "Server lost"];
  if (state.lost) return ["alarm", "Jig lost"];
  if (state.activity) return ["busy", state.activity];
  if (state.fault) return ["alarm", `Fault: ${state.power}`];
  const isSteady = ["on", "off"].includes(state.power);
  return [isSteady ? state.power : "busy", `Panel ${state.power}`];
}

const showJig = whenChanged((rows) => {
  const pair = ([name, value]) => [element("dt", {}, name), element("dd", {}, value)];
  byId("jig-facts").replaceChildren(...rows.flatMap(pair));
});

watch(() => {
  const [lamp, words] = power();
  byId("power-state").dataset.lamp = lamp;
  setText("power-state", words);
  const isKnown = !isServerLost && !state.lost;
  const alarms = isServerLost ? [SERVER_LOST] : [state.lost ?? state.fault ?? state.obstacle, state.unsaved];
  setText("alarm-text", alarms.filter(Boolean).map(capitalised).join("\n"));
  byId("alarm").hidden = !alarms.some(Boolean);
  byId("clear-fault").hidden = !isKnown || !state.fault;
  byId("power-on").disabled = !isKnown || Boolean(state.fault || state.inspection);
  const known = (text) => (isKnown ? text : "unknown");
  showJig([
    ["Board", facts.board],
    ["Mode", facts.mode],
    ["Clock", known(state.status.locked ? "locked" : "not locked")],
    ...(state.status.supply ? [["Supply", known(`sensed as ${state.supply}`)]] : []),
    ["Faults", known(state.fault ? "one is latched" : "none")],
  ]);
});

/** @type {(key: string, event: { shiftKey: boolean, repeat?: boolean }) => boolean} */
const press = (key, event) => inspectionKey(key, event) || crosshairKey(key, event);

document.addEventListener("keydown", (event) => {
  if (event.isComposing) return;
  if (event.key === "Escape") return void (event.repeat || powerOff());
  const isTyping = event.target.matches("input:not([type=checkbox]), select");
  if (isTyping || event.ctrlKey || event.metaKey || event.altKey || byId("bench-view").hidden) return;
  // Digits by their place, since some layouts need Shift for them.
  const digit = event.code.match(/^Digit(\d)$/)?.[1];
  const key = digit ?? (event.key.length === 1 ? event.key.toLowerCase() : event.key);
  if (!press(key, event)) return;
  event.preventDefault();
  const button = document.querySelector(`[data-key="${key}"]`);
  button?.classList.add("pressed");
  setTimeout(() => button?.classList.remove("pressed"), FLASH_MS);
});
for (const button of document.querySelectorAll("[data-key]")) {
  button.onclick = (event) => press(button.dataset.key, event);
}
byId("power-on").onclick = () => act(() => ({ do: "power-on" }));
byId("power-off").onclick = powerOff;
byId("clear-fault").onclick = () => act(() => ({ do: "clear-fault" }));
addEventListener("hashchange", showView);

showFacts();
showView();
poll();
