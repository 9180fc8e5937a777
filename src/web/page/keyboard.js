// @ts-check
// Tells a person's keys from a barcode scanner's, which types a whole code in a moment.

/** Each character waits this long to see whether another follows. Nobody types so fast. */
const SCANNER_GAP_MS = 50;
/** Once it is known to be a scanner's, a code outlasts a hiccup of this length. */
const SCANNER_PAUSE_MS = 300;
const MODIFIERS = ["Shift", "Control", "Alt", "AltGraph", "Meta", "CapsLock", "NumLock"];
const CODE_ENDS = ["Enter", "Tab"];
const TEXT_FIELDS = "input:not([type=checkbox], [type=range], [type=color])";

/**
 * @template Shown
 * @typedef {object} Listener
 * @property {() => Shown} shown What the page shows now. Each key is given what it showed at the press.
 * @property {(event: KeyboardEvent, shown: Shown) => boolean} key Says whether it took the key.
 * @property {(code: string, isEntered: boolean, shown: Shown) => void} scan
 */

/**
 * Listens to every key but Escape, outside the text fields.
 * @template Shown
 * @param {Listener<Shown>} listener
 */
export function listenToKeys(listener) {
  /** @type {{ first: KeyboardEvent, shown: Shown, text: string } | null} */
  let held = null;
  let timer = 0;
  let lastKeyMs = -Infinity;
  let enteredMs = -Infinity;

  /** @param {boolean} isEntered */
  function release(isEntered) {
    clearTimeout(timer);
    if (!held) return;
    const { first, shown, text } = held;
    held = null;
    if (isEntered || text.length > 1) listener.scan(text, isEntered, shown);
    else listener.key(first, shown);
  }

  const patienceMs = () => (held && held.text.length > 1 ? SCANNER_PAUSE_MS : SCANNER_GAP_MS);

  /** @param {KeyboardEvent} event @param {string} text */
  function hold(event, text) {
    event.preventDefault();
    held ??= { first: event, shown: listener.shown(), text: "" };
    held.text += text;
    wait(event);
  }

  /** @param {KeyboardEvent} event */
  function wait(event) {
    lastKeyMs = event.timeStamp;
    clearTimeout(timer);
    timer = setTimeout(() => release(false), patienceMs());
  }

  document.addEventListener("keydown", (event) => {
    const { key, repeat, timeStamp } = event;
    // On a busy page the timer can be late.
    if (timeStamp - lastKeyMs > patienceMs()) release(false);
    // Not the event's own, since the key just released may have moved the focus.
    const target = document.activeElement ?? document.body;
    if (event.isComposing || key === "Escape") return;
    if (MODIFIERS.includes(key)) return void (held && !repeat && wait(event));
    if (held && CODE_ENDS.includes(key)) {
      event.preventDefault();
      enteredMs = timeStamp;
      return release(true);
    }
    const isChord = (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph");
    const isCharacter = key.length === 1 && !isChord;
    // A scanner may end with a line feed too, which comes as a second Enter, an arrow or a chord.
    if (!isCharacter && timeStamp - enteredMs < SCANNER_GAP_MS) return event.preventDefault();
    // Its separators come as chords, which the browser would obey.
    if (held && (isChord || (held.text.length > 1 && !isCharacter))) return hold(event, "");
    if (!held && (isChord || target.matches(TEXT_FIELDS))) return;
    if (isCharacter && repeat) return;
    // A lone space works the control that has the focus.
    if (isCharacter && (held || key !== " ")) return hold(event, key);
    release(false);
    const isControls = target.matches(key === "Enter" ? "a, button, input, select" : "select, [type=range]");
    if (!isControls && listener.key(event, listener.shown())) event.preventDefault();
  });
}
