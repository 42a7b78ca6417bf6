// Tells the browser tests when the page has answered the last thing done to it. A fixed pause cannot:
// on a busy machine the server may take longer than any pause to begin.
(() => {
  // Field numbers of Streamlit's messages, which test_start_up.py checks against its own.
  const RERUN = 11, NEW_SESSION = 4, FINISHED = 6, FINISHED_EARLY = 2;
  let run = "finished", quietSince = 0;

  // The top-level fields of a protocol buffer: a number's value, or anything else's length.
  function fields(data) {
    const bytes = data instanceof ArrayBuffer ? new Uint8Array(data) : data, found = new Map();
    let at = 0;
    const number = () => {
      let value = 0, scale = 1;
      do { value += (bytes[at] & 127) * scale; scale *= 128; } while (bytes[at++] & 128);
      return value;
    };
    while (at < bytes.length) {
      const tag = number(), value = number();
      found.set(tag >> 3, value);
      if ((tag & 7) === 2) at += value;
    }
    return found;
  }

  globalThis.WebSocket = class extends WebSocket {
    constructor(...options) {
      super(...options);
      this.addEventListener("message", ({ data }) => {
        const message = fields(data);
        if (message.has(NEW_SESSION)) run = "started";
        if (run === "started" && message.has(FINISHED) && message.get(FINISHED) !== FINISHED_EARLY) run = "finished";
        quietSince = performance.now();
      });
    }

    send(data) {
      if (fields(data).has(RERUN)) run = "asked";
      super.send(data);
    }
  };

  globalThis.startSettling = () => { quietSince = performance.now(); };

  // A chart stays blank until it is in view.
  function undrawn(chart) {
    const { top, bottom } = chart.getBoundingClientRect();
    return !chart.querySelector(".main-svg") || (chart.querySelector("[data-blank]") && top < innerHeight - 1 && bottom > 1);
  }

  // True once no run is due, and nothing has been uploading or waiting to be drawn, for `ms`.
  globalThis.settled = (ms) => {
    const all = (testId) => [...document.querySelectorAll(`[data-testid=${testId}]`)];
    const busy = run !== "finished" || all("stApp")[0]?.dataset.testScriptState !== "notRunning"
      || !all("stMain")[0]?.querySelector("h1")
      // Telling the server which tab this is starts a second run.
      || (document.querySelector(".st-key-unseen") && !document.documentElement.dataset.tabTold)
      || all("stSkeleton").length || all("stFileChipIconSpinner").length
      || all("stPlotlyChart").some(undrawn);
    if (busy) quietSince = performance.now();
    return performance.now() - quietSince > ms;
  };
})();
