// The page's side of the server: the latest state, and actions in the order that they were asked.

import { toast } from "./dom.js";

const POLL_MS = 200;
const SILENCE_MS = 5000;

/** What never changes: the panel, the patterns and the kinds of defect. */
export const facts = await get("facts");
/** The server's latest word on the jig. */
export let state = await get("state");
export let isServerLost = false;

/** @type {(() => void)[]} */
const watchers = [];
/** @type {{ make: () => object, topic?: string, done: (worked: boolean) => void }[]} */
const waiting = [];
let isSending = false;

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

/** @type {(reply: any) => void} */
function accept(reply) {
  // A poll can be overtaken by an action.
  if (reply.version >= state.version) state = reply;
  watchers.forEach((watcher) => watcher());
}

/** @type {(action: object) => Promise<boolean>} */
async function send(action) {
  const headers = { "Content-Type": "application/json" };
  try {
    accept(await get("act", { method: "POST", headers, body: JSON.stringify(action) }));
    return true;
  } catch (error) {
    toast(error instanceof TypeError ? "the server does not answer" : error.message);
    return false;
  }
}

/**
 * Queues an action, which `make` gives when its turn comes. It replaces the last one in the queue
 * if that has the same topic, so that a slider or a held key builds up no backlog.
 * @type {(make: () => object, topic?: string) => Promise<boolean>}
 */
export function act(make, topic) {
  if (topic && waiting.at(-1)?.topic === topic) waiting.pop().done(false);
  return new Promise((done) => {
    waiting.push({ make, topic, done });
    if (!isSending) sendWaiting();
  });
}

async function sendWaiting() {
  isSending = true;
  for (let next; (next = waiting.shift()); ) next.done(await send(next.make()));
  isSending = false;
}

/** @type {() => boolean} */
export const isBusy = () => isSending;

/** Goes ahead of the queue, and empties it. */
export function powerOff() {
  waiting.splice(0).forEach(({ done }) => done(false));
  send({ do: "power-off" });
}

export async function poll() {
  const reply = await get("state", { signal: AbortSignal.timeout(SILENCE_MS) }).catch(() => null);
  isServerLost = !reply;
  setTimeout(poll, POLL_MS);
  accept(reply ?? state);
}
