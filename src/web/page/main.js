// The bar at the top, the three views and the keyboard.

import "./controls.js";
import "./unsaved.js";
import { crosshairKey } from "./crosshair.js";
import { byId, capitalised, element, setText, whenChanged } from "./dom.js";
import { inspectionKey, shownNow, takeScan } from "./inspection.js";
import { listenToKeys } from "./keyboard.js";
import { loadRecords } from "./records.js";
import { act, facts, isServerLost, poll, powerOff, state, watch } from "./server.js";

const VIEWS = ["bench", "records", "wiring"];
const SERVER_LOST =
  "The server does not answer. Closing it powers the panel down, but check that LED 1 is dark. " +
  "A new server prints a new address.";
const STALLED = "The jig has missed a reply, so nothing is known of the panel, and no verdict is taken.";
const POWER_OFF_WAITS = "Power off is waiting for it. THE PANEL MAY STILL BE ON: hold the jig's button for 1.5 s.";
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
  const isDoubtful = Boolean(facts.supply_volts) && facts.is_supply_certain === false;
  const supply = isDoubtful ? `Supply unconfirmed: ${facts.supply_volts} V?` : `${facts.supply_volts} V supply`;
  setText("supply", facts.supply_volts ? supply : "Supply unknown");
  byId("supply").classList.toggle("doubtful", isDoubtful);
  if (isDoubtful) byId("supply").title = "The jig cannot confirm that it was built from this panel file. Check the panel's data sheet.";
  setText("wiring-note", facts.wiring_note);
  byId("drawing").hidden = byId("drawing-link").hidden = !facts.has_drawing;
  if (facts.has_drawing) byId("drawing").src = "wiring.svg";
}

/** @type {() => [string, string]} The lamp's colour, and the words beside it. */
function power() {
  if (isServerLost) return ["alarm", "Server lost"];
  if (state.lost) return ["alarm", "Jig lost"];
  if (state.is_stalled) return ["alarm", "Jig not answering"];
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
  const isKnown = !isServerLost && !state.lost && !state.is_stalled;
  const stall = state.is_stalled && [STALLED, state.is_powering_off && POWER_OFF_WAITS];
  const alarms = isServerLost ? [SERVER_LOST] : stall || [state.lost ?? state.fault ?? state.obstacle];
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

/** @type {(key: string, event: UIEvent, shown: import("./inspection.js").Shown) => boolean} */
const press = (key, event, shown) => inspectionKey(key, event, shown) || crosshairKey(key, event);

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !event.isComposing && !event.repeat) powerOff();
});
listenToKeys({
  shown: shownNow,
  scan: takeScan,
  key(event, shown) {
    if (byId("bench-view").hidden) return false;
    // Digits by their place, since some layouts need Shift for them.
    const digit = event.code.match(/^Digit(\d)$/)?.[1];
    const key = digit ?? (event.key.length === 1 ? event.key.toLowerCase() : event.key);
    if (!press(key, event, shown)) return false;
    const button = document.querySelector(`[data-key="${key}"]`);
    button?.classList.add("pressed");
    setTimeout(() => button?.classList.remove("pressed"), FLASH_MS);
    return true;
  },
});
for (const button of document.querySelectorAll("[data-key]")) {
  button.onclick = (event) => press(button.dataset.key, event, shownNow());
}
// A button that kept the focus would be pressed again by Enter, or by a scanner's.
document.addEventListener("click", ({ target }) => target.closest("button")?.blur(), { capture: true });
byId("power-on").onclick = () => act({ do: "power-on" });
byId("power-off").onclick = powerOff;
byId("clear-fault").onclick = () => act({ do: "clear-fault" });
addEventListener("hashchange", showView);

showFacts();
showView();
poll();
