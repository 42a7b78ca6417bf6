// The keyboard. Keys work wherever the focus is, except in a field, a menu or a dialog.
import * as act from "./actions.js";
import { pending } from "./outbox.js";
import { changeSpeed, play, scrub, seek, stepFrames } from "./player.js";
import { changed, paintNow, setView, state, zoom } from "./state.js";
import { pickVideo, sync } from "./sync.js";

const FIELDS = "input:not([type=range], [type=file]), textarea, select, [contenteditable=true], " +
  "[role=combobox], [role=listbox], [role=menu], [role=dialog], [data-testid=stDataFrame]";
const TURNING = ["onward", "turn", "rater"];
let root = null, tabbed = false, typedAhead = [];

function cancel() {
  Object.assign(state, { markFrom: null, sync: null, dialog: null, drag: null });
  seek(state.time);
}

const fullScreen = () => document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen();
const turning = () => pending().some(({ edit }) => TURNING.includes(edit.do));

// At once, so that the next key typed is already in its field.
function showDialog(name) {
  Object.assign(state, { playing: false, dialog: state.dialog === name ? null : name });
  paintNow();
}

const otherSignal = () => state.otherSignal = !state.otherSignal;

// By heading: the keys, what they do, and the action. Those of `moves` also work while held, and in a sync.
export const KEYS = {
  Watch: [
    { keys: ["Space"], does: "Play or pause", run: () => play(), syncs: true },
    { keys: ["←"], does: "One frame back", run: () => stepFrames(-1), moves: true },
    { keys: ["→"], does: "One frame on", run: () => stepFrames(1), moves: true },
    { keys: ["Shift+←"], does: "One second back", run: () => scrub(state.time - 1), moves: true },
    { keys: ["Shift+→"], does: "One second on", run: () => scrub(state.time + 1), moves: true },
    { keys: [",", "<"], does: "Slower", run: () => changeSpeed(-1), moves: true },
    { keys: [".", ">"], does: "Faster", run: () => changeSpeed(1), moves: true },
    { keys: ["B"], does: "Play the episode again", run: act.replay },
    {
      keys: ["Home"],
      does: "To the start of the task",
      run: () => seek(state.shown.task[0]?.[0] ?? 0),
      moves: true,
    },
    { keys: ["+", "="], does: "Zoom in", run: () => zoom(1 / 1.5), moves: true },
    { keys: ["-"], does: "Zoom out", run: () => zoom(1.5), moves: true },
    { keys: ["X"], does: "Show all", run: () => setView(0, Infinity), moves: true },
    { keys: ["G"], does: "Acceleration or gyroscope", run: otherSignal, syncs: true },
    { keys: ["F"], does: "Full screen", run: fullScreen, syncs: true },
  ],
  Decide: [
    { keys: ["A"], does: "Accept, and go on", run: act.accept },
    { keys: ["R", "Delete"], does: "Reject, and go on", run: act.reject },
    { keys: ["N"], does: "Next episode", run: () => act.step(true) },
    { keys: ["P"], does: "Previous episode", run: () => act.step(false) },
    { keys: ["S"], does: "A freeze starts here", run: act.markStart },
    { keys: ["E"], does: "It ends here", run: act.markEnd },
    { keys: ["Shift+S"], does: "Move the episode's start here", run: act.moveStart },
    { keys: ["Shift+E"], does: "Move its end here", run: act.moveEnd },
    { keys: ["1 to 3"], does: "Manifestation" },
    { keys: ["4 to 0"], does: "Trigger" },
    { keys: ["Z", "Ctrl+Z"], does: "Undo", run: act.undo },
    { keys: ["Escape"], does: "Drop a mark or a sync", run: cancel, syncs: true },
    { keys: ["W"], does: "Why the model says so here", run: act.why },
  ],
  Trial: [
    { keys: ["Enter"], does: "Finish, and go to the next", run: act.finish },
    { keys: ["Shift+N"], does: "Next trial", run: () => act.turnTrial(1) },
    { keys: ["Shift+P"], does: "Previous trial", run: () => act.turnTrial(-1) },
    { keys: ["T"], does: "The task starts here", run: act.taskStart },
    { keys: ["Shift+T"], does: "The task ends here", run: act.taskEnd },
    { keys: ["V"], does: "Open a video", run: () => pickVideo() },
    { keys: ["Y"], does: "Sync the video", run: () => sync(0), syncs: true },
    { keys: ["Shift+Y"], does: "Sync the second video", run: () => sync(1), syncs: true },
    { keys: ["M"], does: "Your name, and blind rating", run: () => showDialog("rater") },
    { keys: ["C"], does: "Consensus of two raters", run: act.openConsensus },
    { keys: ["?"], does: "These keys", run: () => showDialog("help"), syncs: true },
  ],
};
const BY_KEY = new Map(Object.values(KEYS).flat().flatMap((entry) => entry.keys.map((key) => [key, entry])));

// The manifestations, then the triggers, each with its digit.
export function wordKeys() {
  const words = Object.entries(state.shown.words).flatMap(([field, all]) =>
    all.map((word) => ({ field, word }))
  );
  return words.map((each, index) => ({ ...each, key: String((index + 1) % 10) }));
}

function nameOf(event) {
  const digit = /^(?:Digit|Numpad)(\d)$/.exec(event.code);
  // On a French keyboard the digits need Shift, and elsewhere Shift makes signs of them.
  if (digit && !BY_KEY.has(event.key)) return digit[1];
  const key = { " ": "Space", ArrowLeft: "←", ArrowRight: "→" }[event.key] ?? event.key;
  if (!/^[a-z←→]$/i.test(key)) return event.ctrlKey || event.metaKey || event.altKey ? "" : key;
  const held = (event.ctrlKey || event.metaKey ? "Ctrl+" : "") + (event.altKey ? "Alt+" : "");
  return held + (event.shiftKey ? "Shift+" : "") + key.toUpperCase();
}

function entryOf(key) {
  const word = wordKeys().find((each) => each.key === key);
  return word ? { run: () => act.describe(word.field, word.word) } : BY_KEY.get(key);
}

// Does what `key` does. While another trial is on its way, keys wait for it.
export function press(key) {
  if (turning()) return typedAhead.push(key);
  const entry = entryOf(key), confirmed = state.confirming;
  if (state.sync && !entry.moves && !entry.syncs) return;
  if (state.dialog === "help" && key !== "?") state.dialog = null;
  Object.assign(state, { message: "", confirming: false });
  entry.run(confirmed);
  changed();
}

export function pressTypedAhead(sameSitting) {
  const keys = sameSitting ? typedAhead : [];
  typedAhead = [];
  keys.forEach(press);
}

function inSight() {
  const { top, bottom, height } = root.getBoundingClientRect();
  return height > 0 && Math.min(bottom, innerHeight) - Math.max(top, 0) > height / 3;
}

function onKey(event) {
  if (event.key === "Tab") tabbed = true;
  if (!root?.isConnected || !state.shown || event.isComposing) return;
  // While the tour runs, these keys turn its steps.
  if (document.querySelector(".fog-tour") && ["ArrowLeft", "ArrowRight"].includes(event.key)) return;
  const inField = event.composedPath()[0].closest?.(FIELDS) || document.querySelector("[role=dialog]");
  if (event.key === "Escape" && !inField) root.scrollIntoView({ block: "end" });
  state.readingWhy = false;
  if (!inSight()) return;
  const target = event.composedPath()[0], key = nameOf(event), entry = entryOf(key);
  if (!entry?.run || inField || (state.dialog === "rater" && !turning())) return;
  // Someone who has tabbed to a control means these keys for it.
  const forControl = ["Space", "Enter", "←", "→", "Home"].includes(key) &&
    target.matches?.("button, a, summary, [role]");
  if (tabbed && forControl) return;
  event.preventDefault();
  event.stopPropagation();
  tabbed = false;
  target.blur?.();
  if (!event.repeat || entry.moves) press(key);
}

export function listen(element) {
  root = element;
  addEventListener("keydown", onKey, { capture: true });
  addEventListener("pointerdown", () => tabbed = false, { capture: true });
}
