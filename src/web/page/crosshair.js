// The crosshair: on the panel by the jig, and on the page as a ring that does not wait for it.

import { byId, setText, whenChanged } from "./dom.js";
import { keep, recall } from "./kept.js";
import { act, facts, isBusy, state, watch } from "./server.js";

const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const SHIFT_PIXELS = 32;
/** A held key goes one pixel faster after each this many repeats. */
const REPEATS_PER_SPEED = 4;
const FASTEST_PIXELS = 16;

/** Without one, a defect can still be placed on the page's picture. */
const jigHasCrosshair = state.status.protocol > 1;

/** @typedef {[number, number]} Pixel */
/** @type {Pixel} It keeps its place while hidden, since a defect is often seen on several patterns. */
let place = recall("crosshair")?.place ?? [facts.width >> 1, facts.height >> 1];
let isShown = recall("crosshair")?.isShown ?? false;
let repeats = 0;

/** @type {() => Pixel | null} */
export const crosshair = () => (isShown ? place : null);

/** @type {(mark: HTMLElement, at: Pixel) => HTMLElement} */
export function putOnPicture(mark, [x, y]) {
  mark.style.left = `${((x + 0.5) / facts.width) * 100}%`;
  mark.style.top = `${((y + 0.5) / facts.height) * 100}%`;
  return mark;
}

const remember = whenChanged((crosshair) => keep("crosshair", crosshair));

function draw() {
  remember({ place, isShown });
  byId("hide-crosshair").hidden = !isShown;
  putOnPicture(byId("ring"), place).hidden = !isShown;
  setText("cursor-place", isShown ? `x ${place[0]}, y ${place[1]}` : "");
}

/** @type {(to: Pixel | null) => void} */
function moveTo(to) {
  const within = (value, length) => Math.max(0, Math.min(length - 1, Math.floor(value)));
  if (to) place = [within(to[0], facts.width), within(to[1], facts.height)];
  isShown = to !== null;
  const at = crosshair();
  if (jigHasCrosshair) act({ do: "cursor", at }, "cursor");
  draw();
}

/**
 * Says whether the key was one of the crosshair's.
 * @type {(key: string, event: { shiftKey: boolean, repeat?: boolean }) => boolean}
 */
export function crosshairKey(key, { shiftKey, repeat }) {
  if (key === "c") {
    if (!repeat) moveTo(isShown ? null : place);
    return true;
  }
  if (!Object.hasOwn(DIRECTIONS, key)) return false;
  repeats = repeat ? repeats + 1 : 0;
  const held = Math.min(FASTEST_PIXELS, 1 + Math.floor(repeats / REPEATS_PER_SPEED));
  const pixels = shiftKey ? SHIFT_PIXELS : held;
  const [across, down] = DIRECTIONS[key];
  moveTo([place[0] + across * pixels, place[1] + down * pixels]);
  return true;
}

byId("screen").addEventListener("click", ({ clientX, clientY }) => {
  const { left, top, width, height } = byId("screen").getBoundingClientRect();
  moveTo([((clientX - left) / width) * facts.width, ((clientY - top) / height) * facts.height]);
});

byId("hide-crosshair").onclick = () => moveTo(null);
draw();

watch(() => {
  // While moves are on their way, the jig's word is behind the operator's keys.
  if (isBusy() || !jigHasCrosshair) return;
  isShown = state.status.cursor !== null;
  place = state.status.cursor ?? place;
  draw();
});
