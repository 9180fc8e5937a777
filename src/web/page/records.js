// The list of past records.

import { byId, capitalised, element, setText, toast, whenChanged } from "./dom.js";
import { get, state, watch } from "./server.js";

/** @type {(serial: string) => string} */
export const reportAddress = (serial) => `report?${encodeURIComponent(serial)}`;

/** @type {(record: { stopped: string | null, failed: string[], defects: number }) => string} */
export function findings({ stopped, failed, defects }) {
  const sentences = [
    stopped && capitalised(stopped),
    failed.length && `Failed on ${failed.join(", ")}`,
    defects && `${defects} defect${defects === 1 ? "" : "s"} marked`,
  ];
  return sentences.filter(Boolean).map((sentence) => `${sentence}.`).join(" ");
}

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
  return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
}

let isLoading = false;
let isStale = false;

/** One request at a time, since each reads the whole file. */
export async function loadRecords() {
  isStale = true;
  if (isLoading || byId("records-view").hidden) return;
  [isLoading, isStale] = [true, false];
  try {
    const { file, count, rows, warnings } = await get(`records?${encodeURIComponent(byId("search").value)}`);
    const part = rows.length < count ? `The newest ${rows.length} of ` : "";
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

byId("search").oninput = loadRecords;
const reloadAfterInspection = whenChanged(loadRecords);
watch(() => reloadAfterInspection(state.outcome));
