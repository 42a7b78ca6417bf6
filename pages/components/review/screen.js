// The review screen. It is built once a tab, and moves into whichever element Streamlit gives it.
import { footer, header, updateBars } from "./bars.js";
import { cameras } from "./camera.js";
import { closeRaterForm, dialogs, updateDialogs } from "./dialogs.js";
import { el, set } from "./dom.js";
import { listen, pressTypedAhead } from "./keys.js";
import { lanesHeight } from "./layout.js";
import { answered, onChange, pending } from "./outbox.js";
import { panes, updatePanes } from "./panes.js";
import { goTo, play, seek, tick } from "./player.js";
import { listenToPointer } from "./pointer.js";
import { currentTraces, receiveSignals } from "./signals.js";
import { changed, forgetEarlier, isOpen, onPaint, refresh, say, setView, state } from "./state.js";
import { openFiles, picker } from "./sync.js";
import { canvas, drawTimeline } from "./timeline.js";

const FIRST_VIEW_S = 30, LEAST_PX = 440, BELOW_PX = 8;
const timeline = el("div", { className: "timeline" }, canvas);
const root = el(
  "div",
  { className: "screen" },
  header,
  el("main", {}, panes, timeline),
  footer,
  ...dialogs,
  picker,
);
let heard = 0, focused = null;

// It takes the height that the window has left, as the page stands when it is not scrolled.
function fit() {
  const page = root.getRootNode().host.closest("[data-testid=stMain]");
  const top = root.getBoundingClientRect().top + (page?.scrollTop ?? 0);
  if (!document.fullscreenElement) {
    set(root.style, { height: `${Math.max(Math.floor(innerHeight - top - BELOW_PX), LEAST_PX)}px` });
  }
}

function paint(now) {
  if (!root.isConnected) {
    state.playing = false;
    return cameras.forEach((camera) => camera.video.pause());
  }
  tick(now);
  const traces = currentTraces(), { sensors, trial } = state.shown;
  set(root, { className: sensors ? "screen" : "screen filmed" });
  set(timeline.style, { height: sensors ? "" : `${lanesHeight()}px` });
  // For assistive tools and scripts, which cannot read the canvas.
  set(root.dataset, {
    trial,
    time: String(state.time),
    view: state.view.join(" "),
    unsent: String(pending().length),
  });
  updateBars();
  updatePanes(traces);
  updateDialogs();
  const { color: colour, fontFamily: font } = getComputedStyle(root);
  drawTimeline(traces, { width: timeline.clientWidth, height: timeline.clientHeight, colour, font });
}

function startTrial() {
  Object.assign(state, {
    selected: null,
    markFrom: null,
    sync: null,
    drag: null,
    playing: false,
    message: "",
  });
  state.watched = new Set();
  const start = state.shown.task[0]?.[0] ?? 0, first = state.shown.items.find(isOpen);
  setView(start, FIRST_VIEW_S);
  seek(start);
  if (first) goTo(first);
  // The list that chose the trial would otherwise keep the keys.
  if (document.activeElement?.matches("[role=combobox]")) document.activeElement.blur();
}

function receive(data) {
  const old = state.data, sameSitting = old?.token === data.token;
  const turned = !sameSitting || ["trial", "rater", "blind"].some((key) => old[key] !== data[key]);
  state.data = data;
  receiveSignals(data.signals);
  refresh();
  if (!sameSitting) {
    forgetEarlier();
    [heard, state.dialog] = [0, null];
  }
  if (turned) startTrial();
  else if (old.end !== data.end) setView(state.view[0], FIRST_VIEW_S);
  answered(data);
  if (data.message.number > heard) {
    heard = data.message.number;
    say(data.message.text);
  }
  if (data.focus && data.focus.id !== focused) {
    focused = data.focus.id;
    goTo(data.focus);
    if (data.focus.play) play(true);
    root.scrollIntoView({ block: "nearest" });
  }
  if (data.moment !== null && data.asked !== old?.asked && !turned) showWhy();
  if (!pending().some(({ edit }) => edit.do === "rater")) closeRaterForm();
  pressTypedAhead(sameSitting);
}

// The reasons stand below the screen, and the page grows as they arrive.
async function showWhy() {
  state.readingWhy = true;
  if (document.fullscreenElement) await document.exitFullscreen();
  document.querySelector(".st-key-gait-tabs")?.scrollIntoView({ block: "start" });
}

onPaint(paint);
onChange((lost) => {
  if (lost) {
    say(`The session changed before your last ${lost === 1 ? "edit" : `${lost} edits`} arrived. Check them.`);
  }
  if (state.data) refresh();
});
listen(root);
listenToPointer();
new ResizeObserver(changed).observe(timeline);
const page = new ResizeObserver(() => {
  if (!root.isConnected) return;
  requestAnimationFrame(fit);
  if (state.readingWhy) showWhy();
});
for (const name of ["wheel", "pointerdown"]) addEventListener(name, () => state.readingWhy = false, true);
addEventListener("resize", () => root.isConnected && fit());
root.onfullscreenchange = fit;
document.addEventListener("visibilitychange", () => state.playing && play(false));
root.ondragover = (event) => event.preventDefault();
root.ondrop = (event) => {
  event.preventDefault();
  openFiles([...event.dataTransfer.files]);
};

export default function ({ data, parentElement }) {
  if (root.parentNode !== parentElement) {
    parentElement.append(root);
    page.disconnect();
    page.observe(parentElement.host.closest("[data-testid=stMainBlockContainer]") ?? document.body);
  }
  receive(data);
  fit();
}
