// The list of past records.

import { byId, capitalised, element, setText, toast, whenChanged } from "./dom.js";
import { act, get, state, watch } from "./server.js";

/** How often the list asks whether another bench has added to the file. */
const WATCH_FILE_MS = 1000;

/** @type {(serial: string) => string} */
export const reportAddress = (serial) => `report?${encodeURIComponent(serial)}`;

/** @type {(record: { stopped: string | null, failed: string[], defects: number, caveats: string[] }) => string} */
export function findings({ stopped, failed, defects, caveats }) {
  const sentences = [
    stopped && capitalised(stopped),
    failed.length && `Failed on ${failed.join(", ")}`,
    defects && `${defects} defect${defects === 1 ? "" : "s"} marked`,
    ...caveats.map(capitalised),
  ];
  return sentences.filter(Boolean).map((sentence) => `${sentence}.`).join(" ");
}

/** @type {(inspection: number) => HTMLElement[]} */
export const unsavedActions = (inspection) => [
  element("button", { className: "save-again", onclick: () => act({ do: "save-again", inspection }) }, "Save again"),
  element("a", { href: `unsaved.jsonl?${inspection}`, download: `unsaved-${inspection}.jsonl` }, "Download"),
];

/** @type {(record: any) => HTMLElement} */
function row(record) {
  const cells = [
    new Date(record.started_utc).toLocaleString([], { dateStyle: "medium", timeStyle: "short" }),
    element("a", { href: reportAddress(record.serial), target: "_blank" }, record.serial),
    record.panel,
    record.virtual ? `${record.test}, virtual jig` : record.test,
    record.operator ?? "",
    element("span", { className: `tag ${record.result}` }, capitalised(record.result)),
    findings(record),
  ];
  const made = element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
  if (record.unsaved_inspection) {
    const tag = element("span", { className: "tag fail" }, "Not saved");
    made.lastChild.append(element("div", { className: "unsaved" }, tag, ...unsavedActions(record.unsaved_inspection)));
  }
  return made;
}

let isLoading = false;
let isStale = false;
let stampShown = null;

/** One request at a time, since each reads the whole file. */
export async function loadRecords() {
  isStale = true;
  if (isLoading || byId("records-view").hidden) return;
  [isLoading, isStale] = [true, false];
  try {
    const { file, stamp, count, rows, warnings } = await get(`records?${encodeURIComponent(byId("search").value)}`);
    stampShown = stamp;
    const part = rows.length < count ? `${byId("search").value.trim() ? "Exact matches, then the" : "The"} newest: ${rows.length} of ` : "";
    setText("records-count", `${part}${count} record${count === 1 ? "" : "s"} in ${file}`);
    setText("records-warnings", warnings.map(capitalised).join("\n"));
    byId("records-warnings").hidden = warnings.length === 0;
    const nothing = element("td", { colSpan: 7, className: "quiet" }, "Nothing here yet.");
    byId("records-rows").replaceChildren(...(count ? rows.map(row) : [element("tr", {}, nothing)]));
  } catch (error) {
    toast(error.message);
  }
  isLoading = false;
  if (isStale) loadRecords();
}

async function watchFile() {
  if (!byId("records-view").hidden && !isLoading) {
    const stamp = await get("records-stamp").catch(() => stampShown);
    if (stamp !== stampShown) {
      // Here too, so that a file that cannot be read is not tried for ever.
      stampShown = stamp;
      await loadRecords();
    }
  }
  setTimeout(watchFile, WATCH_FILE_MS);
}
watchFile();

byId("search").oninput = loadRecords;
byId("search").onkeydown = (event) => {
  if (event.isComposing || event.key !== "Escape") return;
  // Here Escape only clears the search, as people expect. A second one powers off.
  event.stopPropagation();
  event.target.value = "";
  event.target.blur();
  loadRecords();
};
const reloadAfterInspection = whenChanged(loadRecords);
watch(() => reloadAfterInspection([state.outcome, state.unsaved_records]));
