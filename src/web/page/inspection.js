// An inspection, worked by keys, since the operator's eyes are on the panel.

import { crosshair, putOnPicture } from "./crosshair.js";
import { byId, capitalised, element, setText, toast, whenChanged } from "./dom.js";
import { findings, reportAddress } from "./records.js";
import { act, facts, isServerLost, state, watch } from "./server.js";

/** Each entry that the server has taken has its own pitch, and so has a refusal. */
const PITCH_HZ = { pass: 880, fail: 330, defect: 1320, undone: 550, refused: 140 };
/** @type {AudioContext | undefined} */
let audio;

/** @type {(hertz: number) => void} */
function beep(hertz) {
  if (!byId("sound").checked) return;
  audio ??= new AudioContext();
  const [tone, volume] = [new OscillatorNode(audio, { frequency: hertz }), new GainNode(audio)];
  const end = audio.currentTime + 0.15;
  volume.gain.setValueAtTime(0.15, audio.currentTime).exponentialRampToValueAtTime(0.001, end);
  tone.connect(volume).connect(audio.destination);
  tone.start();
  tone.stop(end);
}

/** @type {(entry: object | string, hertz: number) => Promise<boolean>} */
async function enter(entry, hertz) {
  const step = () => state.inspection?.checks.length ?? 0;
  const worked = await act(() => ({ do: "inspect", step: step(), with: entry }));
  beep(worked ? hertz : PITCH_HZ.refused);
  return worked;
}

/** @type {(name: string, fields: object, hertz: number) => Promise<void>} */
async function enterWithNote(name, fields, hertz) {
  const note = byId("note").value;
  byId("note").value = "";
  if (!(await enter({ [name]: { ...fields, note } }, hertz))) byId("note").value ||= note;
}

/** @type {(kind: string) => void} */
function mark(kind) {
  const at = crosshair();
  if (at) return void enterWithNote("defect", { kind, at }, PITCH_HZ.defect);
  toast("put the crosshair on the defect first, with the arrow keys or a click on the picture");
  beep(PITCH_HZ.refused);
}

/** @type {Map<string, () => void>} */
const keys = new Map([
  ["p", () => enterWithNote("verdict", { passed: true }, PITCH_HZ.pass)],
  ["f", () => enterWithNote("verdict", { passed: false }, PITCH_HZ.fail)],
  ["Backspace", () => enter("withdraw-verdict", PITCH_HZ.undone)],
  ["u", () => enter("withdraw-defect", PITCH_HZ.undone)],
  ["n", () => byId("note").focus()],
]);
facts.defect_kinds.forEach(({ name, title }, index) => {
  const key = String(index + 1);
  keys.set(key, () => mark(name));
  const button = element("button", {}, title, element("kbd", {}, key));
  button.dataset.key = key;
  byId("kinds").append(button);
});

/**
 * Says whether the key was one of the inspection's. A held key gives only one verdict.
 * @type {(key: string, event: { repeat?: boolean }) => boolean}
 */
export function inspectionKey(key, { repeat }) {
  const begin = key === "i" ? () => byId("serial").focus() : undefined;
  const action = state.inspection ? keys.get(key) : begin;
  if (!repeat) action?.();
  return Boolean(action);
}

byId("note").onkeydown = (event) => {
  if (event.isComposing || (event.key !== "Enter" && event.key !== "Escape")) return;
  // Here Escape only leaves the field, as people expect. A second one powers off.
  event.stopPropagation();
  byId("running").focus();
};

byId("begin").onsubmit = async (event) => {
  event.preventDefault();
  const [serial, operator, plan] = ["serial", "operator", "plan"].map((id) => byId(id).value);
  const patterns = plan.split(",").filter(Boolean);
  if (await act(() => ({ do: "begin", serial, operator, patterns }))) byId("serial").value = "";
};

const showDefects = whenChanged((defects) => {
  const line = ({ kind, x, y, pattern, note }) =>
    element("li", {}, `${kind} at (${x}, ${y}) on ${pattern}${note && `: ${note}`}`);
  const spot = ({ x, y }, index) => putOnPicture(element("span", {}, `${index + 1}`), [x, y]);
  byId("defects").replaceChildren(...defects.map(line).reverse());
  byId("marks").replaceChildren(...defects.map(spot));
});

const showOutcome = whenChanged((outcome) => {
  byId("outcome").hidden = !outcome;
  if (!outcome) return;
  byId("outcome-result").className = `tag ${outcome.result}`;
  setText("outcome-result", capitalised(outcome.result));
  setText("outcome-serial", outcome.serial);
  setText("outcome-detail", findings(outcome));
  byId("outcome-report").href = reportAddress(outcome.serial);
});

const showRunning = whenChanged((isRunning) => {
  byId("bench-view").classList.toggle("inspecting", isRunning);
  byId("running").hidden = !isRunning;
  for (const id of ["begin", "settings", "jig"]) byId(id).hidden = isRunning;
  // Never into the serial number's field, where one verdict too many would be typed.
  if (isRunning) byId("running").focus({ preventScroll: true });
});

watch(() => {
  const { inspection } = state;
  showRunning(inspection !== null);
  showDefects(inspection?.defects ?? []);
  showOutcome(state.outcome);
  byId("start").disabled = Boolean(isServerLost || state.lost || state.activity);
  if (!inspection) return;
  const { serial, planned, checks, defects } = inspection;
  const pattern = facts.patterns.find(({ name }) => name === planned[checks.length]);
  setText("running-serial", serial);
  setText("running-count", `${checks.length + 1} of ${planned.length}`);
  setText("running-pattern", pattern.name);
  setText("running-advice", pattern.reveals);
  Object.assign(byId("progress"), { max: planned.length, value: checks.length });
  byId("back").disabled = checks.length === 0;
  byId("unmark").disabled = !defects;
});
