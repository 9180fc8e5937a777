// The page's side of the server: the latest state, and actions in the order that they were asked.

import { toast } from "./dom.js";

const POLL_MS = 200;
const SILENCE_MS = 5000;
/** A pattern is on the panel this long before the page moves on to it, and takes a verdict for it. */
const SETTLE_MS = 200;

/** What never changes: the panel, the patterns and the kinds of defect. */
export const facts = await get("facts");
/** The server's latest word on the jig. */
export let state = await get("state");
export let isServerLost = false;

/** @type {(() => void)[]} */
const watchers = [];
/** @type {{ action: object, topic?: string, done: (worked: boolean) => void }[]} */
const waiting = [];
let isSending = false;
let isPoweringOff = false;
/** The latest reply, which `state` follows once a new pattern has settled. */
let latest = state;
/** @type {Promise<void> | null} */
let settling = null;

/** @type {(path: string, options?: RequestInit) => Promise<any>} */
export async function get(path, options) {
  const response = await fetch(path, options);
  const reply = await response.json();
  if (!response.ok) throw new Error(reply.error);
  return reply;
}

/** @type {(watcher: () => void) => void} */
export function watch(watcher) {
  watchers.push(watcher);
  watcher();
}

/** @type {(of: any) => string | null} Which panel and pattern an entry would land on. */
const placeOf = (of) => of.inspection && `${of.inspection_number} ${of.inspection.checks.length}`;

/** @type {() => boolean} The panel has a pattern that the page does not show yet. */
export const isSettling = () => settling !== null;

function show() {
  state = latest;
  watchers.forEach((watcher) => watcher());
}

/** @type {(reply: any) => void} */
function accept(reply) {
  const placeBefore = placeOf(latest);
  // A poll can be overtaken by an action.
  if (reply.version >= latest.version) latest = reply;
  if (!latest.inspection) settling = null;
  else if (placeOf(latest) !== placeBefore) {
    const wait = new Promise((done) => setTimeout(done, SETTLE_MS)).then(() => {
      if (settling !== wait) return;
      settling = null;
      show();
    });
    settling = wait;
  }
  if (!settling) show();
}

/** @type {(action: object) => Promise<boolean>} */
async function send(action) {
  const headers = { "Content-Type": "application/json" };
  try {
    accept(await get("act", { method: "POST", headers, body: JSON.stringify(action) }));
    await settling;
    return true;
  } catch (error) {
    toast(error instanceof TypeError ? "the server does not answer" : error.message);
    return false;
  }
}

/**
 * Queues an action. It replaces the last one in the queue if that has the same topic, so that a
 * slider or a held key builds up no backlog.
 * @type {(action: object, topic?: string) => Promise<boolean>}
 */
export function act(action, topic) {
  isPoweringOff = false;
  if (topic && waiting.at(-1)?.topic === topic) waiting.pop().done(false);
  return new Promise((done) => {
    waiting.push({ action, topic, done });
    if (!isSending) sendWaiting();
  });
}

async function sendWaiting() {
  isSending = true;
  for (let next; (next = waiting.shift()); ) next.done(await send(next.action));
  isSending = false;
}

/** @type {() => boolean} */
export const isBusy = () => isSending;

/** Goes ahead of the queue, and empties it. */
export async function powerOff() {
  waiting.splice(0).forEach(({ done }) => done(false));
  // A browser has six connections. Requests that all wait for a stalled jig would leave none to poll.
  if (isPoweringOff) return;
  isPoweringOff = true;
  await send({ do: "power-off" });
  isPoweringOff = false;
}

export async function poll() {
  const reply = await get("state", { signal: AbortSignal.timeout(SILENCE_MS) }).catch(() => null);
  isServerLost = !reply;
  setTimeout(poll, POLL_MS);
  accept(reply ?? latest);
}
