// Streamlit draws every Plotly chart twice, first unseen and before it knows the width, and draws those far
// down the page too. Here the first drawing is left blank, and the second waits until the chart is in view.

const HIDDEN = { visible: false };
// By chart that is out of view, what lets it go on.
const waiting = new Map();

// Resolves when the chart is on the screen, or is about to be printed.
function inView(chart) {
  const { top, bottom } = chart.getBoundingClientRect();
  if (top < innerHeight && bottom > 0) return;
  return new Promise((resolve) => {
    const watcher = new IntersectionObserver((seen) => seen.some((each) => each.isIntersecting) && resolve());
    watcher.observe(chart);
    waiting.set(chart, () => (watcher.disconnect(), resolve()));
  });
}

function release(chart) {
  waiting.get(chart)?.();
  waiting.delete(chart);
}

function sparing(Plotly) {
  const { react, purge } = Plotly;
  Plotly.purge = (chart) => (release(chart), purge(chart));
  Plotly.react = async (chart, figure) => {
    const { data, layout, config } = figure;
    if (!chart.data && layout.width === undefined) {
      chart.dataset.blank = "";
      // Tabs look for the first thing in them that takes the focus, and would search the whole drawing.
      chart.tabIndex = 0;
      const blank = {
        height: layout.height,
        width: 10,
        xaxis: HIDDEN,
        yaxis: HIDDEN,
        paper_bgcolor: "#0000",
      };
      await react(chart, { data: [], layout: { ...blank, plot_bgcolor: "#0000" }, config });
      // Streamlit keeps what it finds here as the chart's state.
      return Object.assign(chart, { data, layout });
    }
    if ("blank" in chart.dataset) await inView(chart);
    release(chart);
    if (chart.isConnected) await react(chart, figure);
    delete chart.dataset.blank;
    return chart;
  };
  return Plotly;
}

export function spareCharts() {
  let plotly = globalThis.Plotly && sparing(globalThis.Plotly);
  // Streamlit loads Plotly with the first chart.
  Object.defineProperty(globalThis, "Plotly", {
    get: () => plotly,
    set: (loaded) => plotly = sparing(loaded),
  });
  addEventListener("beforeprint", () => [...waiting.keys()].forEach(release));
}
