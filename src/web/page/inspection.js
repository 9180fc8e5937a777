// An inspection, worked by keys, since the operator's eyes are on the panel.

import { crosshair, putOnPicture } from "./crosshair.js";
import { byId, capitalised, element, setText, toast, whenChanged } from "./dom.js";
import { keep, keepField, recall } from "./kept.js";
import { findings, reportAddress } from "./records.js";
import { act, facts, isServerLost, isSettling, state, watch } from "./server.js";

/** Each entry that the server has taken has its own pitch, and so has a refusal. */
const PITCH_HZ = { pass: 880, fail: 330, defect: 1320, undone: 550, refused: 140 };
/** How long the last verdict can be taken back. */
const REVIEW_S = 5;
const DOUBLE_TAP_MS = 300;
/** Marks nearer than this on the screen share one label. */
const MARK_WIDTH_PX = 22;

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

/** @type {(reason: string) => void} */
function refuse(reason) {
  toast(reason);
  beep(PITCH_HZ.refused);
}

let isEntering = false;
let isBeginning = false;
let unmarkedMs = -Infinity;

/** @type {() => string | undefined} Why nothing can be entered now. */
function obstacle() {
  if (isServerLost) return "the server does not answer";
  if (state.is_stalled) return "the jig is not answering";
  if (isEntering) return "the last entry was still on its way";
  if (isSettling()) return "the pattern had only just come up";
}

/**
 * What the page shows at a press, which is what the press is about however late it is carried out.
 * @typedef {{ number: number, record: any, at: number[] | null, obstacle?: string, isBeginning: boolean }} Shown
 * @type {() => Shown}
 */
export const shownNow = () => ({
  number: state.inspection_number,
  record: state.inspection,
  at: crosshair(),
  obstacle: obstacle(),
  isBeginning: isBeginning || isSettling(),
});

/** @type {(shown: Shown) => boolean} */
const isStillUnderWay = ({ number }) => state.inspection !== null && state.inspection_number === number;

/** @type {(text: string) => void} */
function setNote(text) {
  byId("note").value = text;
  keep("note", { number: state.inspection_number, text });
}

/** @type {(shown: Shown, text?: string) => void} */
function giveNoteBack(shown, text) {
  if (text && isStillUnderWay(shown)) setNote([text, byId("note").value].filter(Boolean).join("; "));
}

/** @type {(shown: Shown, entry: object | string, hertz: number) => Promise<boolean>} */
async function enter(shown, entry, hertz) {
  const reason = shown.obstacle ?? obstacle();
  if (reason) {
    refuse(`that was not taken: ${reason}. Look at the panel first`);
    return false;
  }
  // An earlier refusal must not be taken for this entry's.
  byId("toast").hidden = true;
  isEntering = true;
  const worked = await act({ do: "inspect", inspection: shown.number, step: shown.record.checks.length, with: entry });
  isEntering = false;
  beep(worked ? hertz : PITCH_HZ.refused);
  return worked;
}

/** @type {(shown: Shown, name: string, fields: object, hertz: number) => Promise<void>} */
async function enterWithNote(shown, name, fields, hertz) {
  if (isAnswered(shown.record)) return refuse("every pattern has its verdict; finish, or go back");
  const note = byId("note").value;
  setNote("");
  if (!(await enter(shown, { [name]: { ...fields, note } }, hertz))) giveNoteBack(shown, note);
}

/** @type {(record: any) => boolean} */
const isAnswered = ({ checks, planned }) => checks.length === planned.length;

/** @type {(shown: Shown, entry: string, last?: { note: string }) => Promise<void>} */
async function withdraw(shown, entry, last) {
  if (!last) return refuse("there is nothing to take back");
  if (await enter(shown, entry, PITCH_HZ.undone)) giveNoteBack(shown, last.note);
}

/** @type {(shown: Shown) => void} */
function unmark(shown) {
  if (performance.now() - unmarkedMs < DOUBLE_TAP_MS) return refuseDoubleTap();
  unmarkedMs = performance.now();
  withdraw(shown, "withdraw-defect", shown.record.defects?.at(-1));
}

const refuseDoubleTap = () => refuse("a double tap counts once");

/** @type {(shown: Shown, kind: string) => void} */
function mark(shown, kind) {
  if (shown.at) enterWithNote(shown, "defect", { kind, at: shown.at }, PITCH_HZ.defect);
  else refuse("put the crosshair on the defect first, with the arrow keys or a click on the picture");
}

/** @type {Map<string, (shown: Shown) => void>} */
const keys = new Map([
  ["p", (shown) => enterWithNote(shown, "verdict", { passed: true }, PITCH_HZ.pass)],
  ["f", (shown) => enterWithNote(shown, "verdict", { passed: false }, PITCH_HZ.fail)],
  ["Backspace", (shown) => withdraw(shown, "withdraw-verdict", shown.record.checks.at(-1))],
  ["u", unmark],
  ["n", () => byId("note").focus()],
  ["Enter", (shown) => isAnswered(shown.record) && enter(shown, "finish", PITCH_HZ.pass)],
]);
facts.defect_kinds.forEach(({ name, title }, index) => {
  const key = String(index + 1);
  keys.set(key, (shown) => mark(shown, name));
  const button = element("button", {}, title, element("kbd", {}, key));
  button.dataset.key = key;
  byId("kinds").append(button);
});

function goToSerial() {
  byId("serial").focus();
  // So that the next scan replaces what is there.
  byId("serial").select();
}

/**
 * Says whether the key was one of the inspection's. A held key or a double click gives only one entry.
 * @type {(key: string, event: { repeat?: boolean, detail: number }, shown: Shown) => boolean}
 */
export function inspectionKey(key, { repeat, detail }, shown) {
  const action = shown.record ? keys.get(key) : key === "i" && goToSerial;
  if (!action) return false;
  if (detail > 1) refuseDoubleTap();
  else if (!repeat) action(shown);
  return true;
}

/** @type {(code: string, isEntered: boolean, shown: Shown) => void} */
export function takeScan(code, isEntered, shown) {
  if (shown.record || shown.isBeginning || state.inspection) {
    return refuse(`“${code}” came as fast as a scan, and was not taken: an inspection is under way`);
  }
  const mayStart = isEntered && !byId("bench-view").hidden && !byId("start").disabled;
  byId("serial").value = code;
  if (mayStart) return byId("begin").requestSubmit();
  if (!byId("bench-view").hidden) return goToSerial();
  addEventListener("hashchange", goToSerial, { once: true });
  location.hash = "bench";
}

for (const id of ["operator", "plan", "sound"]) keepField(byId(id));
if (state.inspection && recall("note")?.number === state.inspection_number) setNote(recall("note").text);
byId("note").oninput = ({ target }) => keep("note", { number: state.inspection_number, text: target.value });

byId("note").onkeydown = (event) => {
  if (event.isComposing || (event.key !== "Enter" && event.key !== "Escape")) return;
  // Here Escape only leaves the field, as people expect. A second one powers off.
  event.stopPropagation();
  byId("running").focus();
};

byId("begin").onsubmit = async (event) => {
  event.preventDefault();
  if (isBeginning) return;
  const [serial, operator, plan] = ["serial", "operator", "plan"].map((id) => byId(id).value);
  const patterns = plan.split(",").filter(Boolean);
  // Or a second scan would be typed after the first.
  document.activeElement.blur();
  isBeginning = true;
  const worked = await act({ do: "begin", serial, operator, patterns, review_s: REVIEW_S });
  isBeginning = false;
  if (worked) byId("serial").value = "";
  else goToSerial();
};

const showDefects = whenChanged((defects) => {
  const line = ({ kind, x, y, pattern, note }) =>
    element("li", {}, `${kind} at (${x}, ${y}) on ${pattern}${note && `: ${note}`}`);
  byId("defects").replaceChildren(...defects.map(line).reverse());
});

const showMarks = whenChanged(([defects, screenWidthPx]) => {
  const reach = (MARK_WIDTH_PX * facts.width) / screenWidthPx;
  const groups = [];
  defects.forEach(({ x, y }, index) => {
    const near = groups.find(({ at }) => Math.hypot(at[0] - x, at[1] - y) < reach);
    if (near) near.numbers.push(index + 1);
    else groups.push({ at: [x, y], numbers: [index + 1] });
  });
  const spot = ({ at, numbers }) => putOnPicture(element("span", {}, numbers.join(", ")), at);
  byId("marks").replaceChildren(...groups.map(spot));
});

let noteIsFor = state.inspection && state.inspection_number;

/** A note belongs to one panel. */
function dropStaleNote() {
  const number = state.inspection && state.inspection_number;
  if (number === noteIsFor) return;
  noteIsFor = number;
  const note = byId("note").value.trim();
  if (note) toast(`the note “${note}” went with no verdict or defect, so it is not in the record`);
  setNote("");
}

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
  showMarks([inspection?.defects ?? [], byId("screen").clientWidth]);
  showOutcome(state.outcome);
  byId("outcome-unsaved").hidden = !state.unsaved_records.some((one) => one.inspection === state.inspection_number);
  dropStaleNote();
  byId("start").disabled = Boolean(isServerLost || state.lost || state.is_stalled || state.activity);
  if (!inspection) return;
  const { serial, planned, checks, defects } = inspection;
  const pattern = facts.patterns.find(({ name }) => name === planned[checks.length]);
  const failed = checks.filter(({ passed }) => !passed).map((check) => check.pattern);
  const result = failed.length ? `Failed on ${failed.join(", ")}.` : "Every pattern passed.";
  setText("running-serial", serial);
  setText("running-count", `${Math.min(checks.length + 1, planned.length)} of ${planned.length}`);
  setText("running-pattern", pattern?.name ?? "All answered");
  setText("running-advice", pattern?.reveals ?? `${result} Until the record is saved, Back takes back the last verdict.`);
  byId("answering").hidden = !pattern;
  byId("review").hidden = Boolean(pattern);
  setText("review-left", `The panel is still on. It powers down in ${state.review_left_s} s.`);
  Object.assign(byId("progress"), { max: planned.length, value: checks.length });
  byId("back").disabled = checks.length === 0;
  byId("unmark").disabled = !defects;
});
