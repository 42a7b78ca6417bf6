// The tour's message and its keys. A press counts from the step last asked for, so that quick ones add up.
// It is sent between runs, and again until the server has answered it.
import { element } from "../element.js";
import { running } from "../run.js";

const MOVES = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 };
const WATCH_MS = 50, AGAIN_MS = 1500;
let shown, send, asked = null, sentAt = 0, watch = null, ended = false;

function deliver() {
  if (asked.n <= shown.answered || (asked.to === null && !bar.isConnected)) {
    clearInterval(watch);
    [asked, watch, sentAt] = [null, null, 0];
  } else if (running()) sentAt = 0;
  else if (Date.now() - sentAt > AGAIN_MS) {
    sentAt = Date.now();
    send("go", asked);
  }
}

function go(to) {
  asked = { n: Math.max((asked?.n ?? shown.answered) + 1, Date.now()), to };
  ended = to === null;
  watch ??= setInterval(deliver, WATCH_MS);
}

function move(steps) {
  const from = asked && asked.n > shown.answered ? asked.to : shown.at, to = from + steps;
  if (from !== null && to >= 0 && to < shown.steps) go(to);
}

const button = (label, text, onclick) => element("button", { ariaLabel: label, title: label, onclick }, text);
const message = element("p", { ariaLive: "polite" }), count = element("span");
const stamp = element("span", { className: "fog-stamp" }, "Demonstration: simulated patient");
const back = button("Back", "‹", () => move(-1)), next = button("Next", "›", () => move(1));
const controls = element("nav", {}, back, count, next, button("End the tour", "✕", () => go(null)));
const bar = element("div", { className: "fog-tour" }, message, element("div", {}, controls, stamp));

addEventListener("keydown", (event) => {
  const typing = event.composedPath()[0].matches?.("input:not([type=checkbox], [type=radio]), textarea");
  const steps = MOVES[event.key], held = event.altKey || event.ctrlKey || event.metaKey;
  if (ended || !steps || held || (typing && event.key.startsWith("Arrow"))) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  if (!event.repeat) move(steps);
}, { capture: true });

export default function ({ data, parentElement, setTriggerValue }) {
  if (shown?.at !== data.at) document.querySelector("[data-testid=stMain]")?.scrollTo(0, 0);
  [shown, send, ended] = [data, setTriggerValue, asked?.to === null];
  if (bar.parentNode !== parentElement) parentElement.append(bar);
  message.textContent = data.message;
  count.textContent = `${data.at + 1} of ${data.steps}`;
  stamp.style.visibility = data.stamp ? "" : "hidden";
  [back.disabled, next.disabled] = [data.at === 0, data.at === data.steps - 1];
}
