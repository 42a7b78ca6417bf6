// What every page does unseen: it tells the server which tab this is, keeps videos out of uploaders, and spares
// the browser needless drawing.
import { namedAsVideo } from "../drop/files.js";
import { holdDownloads } from "../run.js";
import { spareCharts } from "./charts.js";
import { token } from "./token.js";

let send;

function guard(event) {
  const files = [...(event.dataTransfer ?? event.target).files ?? []];
  if (!event.target.closest?.("[data-testid=stFileUploader]") || !files.some(namedAsVideo)) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  if (event.type === "change") event.target.value = "";
  else event.target.dispatchEvent(new DragEvent("dragleave", { bubbles: true }));
  send("video", true);
}

for (const type of ["drop", "change"]) globalThis.addEventListener(type, guard, true);

// A file that is dropped beside a drop zone would otherwise be opened in place of the dashboard.
for (const type of ["dragover", "drop"]) {
  globalThis.addEventListener(type, (event) => {
    if (event.dataTransfer?.types.includes("Files")) event.preventDefault();
  });
}

holdDownloads();
spareCharts();

// After a restart Streamlit goes on showing the old page. A rerun brings the offer of its unsaved work.
const app = document.querySelector("[data-testid=stApp]");
new MutationObserver(() => {
  if (app.dataset.testConnectionState === "CONNECTED") setTimeout(() => send("back", true), 100);
}).observe(app, { attributeFilter: ["data-test-connection-state"] });

export default function ({ data, setStateValue, setTriggerValue }) {
  send = setTriggerValue;
  const told = data.asks && token().then((own) => setStateValue("tab", { token: own, session: data.asks }));
  Promise.resolve(told).finally(() => document.documentElement.dataset.tabTold = "yes");
}
