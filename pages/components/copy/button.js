// A button that puts a text on the clipboard.
import { element } from "../element.js";
import { afterRun } from "../run.js";

// Away from localhost and HTTPS there is no navigator.clipboard.
function copyBySelecting(text) {
  const field = element("textarea", { value: text, style: "position: fixed; opacity: 0" });
  document.body.append(field);
  field.select();
  const done = document.execCommand("copy");
  field.remove();
  return done;
}

async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return copyBySelecting(text);
  }
}

export default function ({ data, parentElement }) {
  const button = parentElement.querySelector("button") ??
    parentElement.appendChild(element("button", { className: "fog-copy", ariaLive: "polite" }));
  button.text = data.text;
  button.textContent ||= data.label;
  button.onclick = async () => {
    await afterRun(() => button.text !== data.text);
    button.textContent = await copy(button.text) ? "Copied" : "The browser refused";
    setTimeout(() => button.textContent = data.label, 2500);
  };
}
