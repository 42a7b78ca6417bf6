// The drop zone. It hands what it gathers to the hidden Streamlit uploader beside it.
import { element } from "../element.js";
import { chosen, dropped } from "./files.js";
import { parcelOf } from "./parcel.js";

const WATCH_MS = 100;

function build(root) {
  const zone = element("div", { className: "fog-zone" });
  const say = (text, failed = false) =>
    Object.assign(status, { textContent: text, className: failed ? "failed" : "" });
  const status = element("span", { role: "status" });
  const uploader = (part) => document.querySelector(`.st-key-${zone.data.uploader} ${part}`);

  async function send(gathering) {
    if (zone.ariaBusy === "true") return;
    zone.ariaBusy = "true";
    try {
      const files = await gathering, { mark, most_bytes, most_files } = zone.data;
      if (!files.length) throw new Error("There are no files in that.");
      if (files.length > most_files) {
        throw new Error(`That is more than the limit of ${most_files} files. Drop one visit's folder.`);
      }
      say(`Sending ${files.length} file${files.length > 1 ? "s" : ""}…`);
      const transfer = new DataTransfer();
      transfer.items.add(await parcelOf(files, mark, most_bytes));
      const input = uploader("input[type=file]");
      input.files = transfer.files;
      input.dispatchEvent(new Event("change", { bubbles: true }));
      // The server answers with a new uploader. Streamlit shows a failure only in the hidden one.
      while (input.isConnected) {
        await new Promise((resolve) => setTimeout(resolve, WATCH_MS));
        if (input.isConnected && uploader(":is([aria-invalid=true], [role=alert])")) {
          uploader("[data-testid=stFileChipDeleteBtn] button")?.click();
          throw new Error("The files did not reach the server. Check the connection, and drop them again.");
        }
      }
      say("");
    } catch (error) {
      say(error.message, true);
      zone.scrollIntoView({ block: "nearest" });
    }
    zone.ariaBusy = "false";
  }

  function picker(label, folder) {
    const input = element("input", { type: "file", multiple: true, webkitdirectory: folder, hidden: true });
    input.ariaLabel = label;
    input.onchange = () => {
      send(chosen(input.files));
      input.value = "";
    };
    return [input, element("button", { onclick: () => input.click() }, label)];
  }

  zone.words = element("div", { className: "words" });
  zone.append(zone.words, status, ...picker("Choose files", false), ...picker("Choose a folder", true));
  zone.take = (transfer) => send(dropped(transfer, zone.data.most_files));
  return root.appendChild(zone);
}

// The zone under the pointer, or else one that takes what is dropped anywhere on its page.
function zoneFor(event) {
  if (!event.dataTransfer?.types.includes("Files") || document.querySelector("[role=dialog]")) return null;
  return event.target.closest?.(".fog-zone") ?? document.querySelector(".fog-zone.anywhere");
}

for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    const zone = zoneFor(event);
    if (!zone) return;
    event.preventDefault();
    zone.classList.toggle("over", type === "dragover");
    if (type === "drop") zone.take(event.dataTransfer);
  });
}

export default function ({ parentElement, data }) {
  const zone = parentElement.querySelector(".fog-zone") ?? build(parentElement);
  zone.data = data;
  zone.classList.toggle("large", data.large);
  zone.classList.toggle("anywhere", data.anywhere);
  zone.words.replaceChildren(element("strong", {}, data.title), element("span", {}, data.text));
}
