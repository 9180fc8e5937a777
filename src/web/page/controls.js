// The picture, the pattern thumbnails and the settings.

import { byId, capitalised, element, setText, whenChanged } from "./dom.js";
import { act, facts, isBusy, isServerLost, state, watch } from "./server.js";

const GREYS = [16, 32, 64, 128, 192];
const FOLLOWS_SETTINGS = /^(solid|window|lane-)/;
const WINDOW_SIZES = ["x", "y", "width", "height"];

/** @type {(colour: number[]) => string} */
const toHex = (colour) => "#" + colour.map((level) => level.toString(16).padStart(2, "0")).join("");
/** @type {(hex: string) => number[]} */
const fromHex = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
/** @type {(name: string, value: any) => void} */
const set = (name, value) => act({ do: "set", to: { [name]: value } }, name);

const thumbnails = facts.patterns.map(({ name, reveals }) => {
  const picture = element("img", { alt: "", src: `thumbnails/${name}` });
  const properties = { value: name, title: reveals, onclick: () => set("pattern", name) };
  return element("button", properties, picture, element("span", {}, name));
});
byId("patterns").append(...thumbnails);

for (const level of GREYS) {
  const colour = [level, level, level];
  const [title, onclick] = [`Grey ${level}`, () => set("colour", colour)];
  const swatch = element("button", { title, ariaLabel: title, onclick });
  swatch.style.background = toHex(colour);
  byId("greys").append(swatch);
}
byId("mapping").append(...facts.mappings.map((name) => element("option", {}, name)));
byId("brightness").min = state.status.built_for.least_duty_percent;
byId("swap-label").hidden = state.status.built_for.links === 1;
byId("screen").style.setProperty("--aspect", facts.width / facts.height);

byId("brightness").oninput = ({ target }) => set("brightness", target.valueAsNumber);
byId("colour").oninput = ({ target }) => set("colour", fromHex(target.value));
byId("mapping").onchange = ({ target }) => set("mapping", target.value);
byId("swap").onchange = ({ target }) => set("swap", target.checked);

const windowFields = byId("window").elements;
byId("window").onsubmit = (event) => {
  event.preventDefault();
  const sizes = WINDOW_SIZES.map((name) => [name, windowFields[name].valueAsNumber]);
  const colours = ["ink", "paper"].map((name) => [name, fromHex(windowFields[name].value)]);
  set("window", Object.fromEntries([...sizes, ...colours]));
};

const showWindow = whenChanged((shown) => {
  // A jig of the first release has none.
  byId("window").hidden = !shown;
  if (!shown) return;
  for (const name of WINDOW_SIZES) windowFields[name].value = shown[name];
  for (const name of ["ink", "paper"]) windowFields[name].value = toHex(shown[name]);
});

/** @type {() => string[]} What has been changed that would make a good panel look bad. */
function departures() {
  const { mapping, swap, built_for } = state.status;
  const mapped = mapping !== built_for.mapping && `the mapping is ${mapping}, not the jig's own ${built_for.mapping}`;
  return [mapped, swap && "the links are swapped"].filter(Boolean);
}
byId("restore").onclick = () => {
  set("mapping", state.status.built_for.mapping);
  set("swap", false);
};

const redrawThumbnails = whenChanged(() => {
  for (const button of thumbnails.filter(({ value }) => FOLLOWS_SETTINGS.test(value))) {
    button.firstChild.src = `thumbnails/${button.value}?${state.version}`;
  }
});

let isLoadingPicture = false;
let pictureShown = null;

/** One at a time, so that a large picture falls behind by one change at most. */
function loadPicture() {
  if (isLoadingPicture || state.picture === pictureShown) return;
  const picture = byId("picture");
  isLoadingPicture = true;
  pictureShown = state.picture;
  picture.onload = picture.onerror = ({ type }) => {
    isLoadingPicture = false;
    picture.classList.remove("stale");
    if (type === "error") pictureShown = null;
    else loadPicture();
  };
  picture.classList.add("stale");
  picture.src = `picture.png?${state.picture}`;
}

/** @type {() => string} Why the picture is not what the panel shows. */
function veil() {
  if (isServerLost || state.lost || state.is_stalled) return "The picture is unknown";
  if (state.activity) return `${state.activity}…`;
  return state.status.power === "on" ? "" : `The panel is ${state.power}`;
}

watch(() => {
  const { status, inspection } = state;
  const isLocked = Boolean(isServerLost || state.lost || inspection);
  byId("settings").disabled = isLocked;
  for (const button of thumbnails) {
    button.disabled = isLocked;
    button.ariaPressed = button.value === status.pattern;
    const check = inspection?.checks.findLast(({ pattern }) => pattern === button.value);
    if (check) button.dataset.verdict = check.passed ? "pass" : "fail";
    else delete button.dataset.verdict;
  }
  const remedy = inspection ? "To change that, power off and start again." : "An inspection would keep that.";
  setText("departure-text", `${capitalised(departures().join(", and "))}, so a good panel may look wrong. ${remedy}`);
  byId("departure").hidden = departures().length === 0;
  byId("restore").hidden = isLocked;
  setText("brightness-value", `${status.brightness_percent} %`);
  // Not under the operator's hand. Afterwards this also undoes a choice that the jig refused.
  if (!isBusy()) {
    byId("brightness").value = status.brightness_percent;
    byId("colour").value = toHex(status.colour);
    if (byId("mapping").value !== status.mapping) byId("mapping").value = status.mapping;
    byId("swap").checked = status.swap;
  }
  showWindow(status.window);
  redrawThumbnails([status.colour, status.mapping, status.window]);

  loadPicture();
  byId("picture").classList.toggle("enlarged", byId("screen").clientWidth >= facts.width);
  byId("simulating").hidden = !state.is_decoded || !(state.is_drawing || isBusy());
  setText("veil", veil());
  byId("veil").hidden = !veil();
  const reveals = facts.patterns.find(({ name }) => name === status.pattern)?.reveals;
  const help = "Arrow keys or a click place the crosshair on the panel.";
  setText("picture-note", inspection ? help : (reveals ?? ""));
});

setText("picture-source", state.is_decoded ? "Decoded from the simulated pins" : "Preview, not read from the panel");
