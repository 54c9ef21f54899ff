// Puts new traces into a chart that stands, known by its layout's `meta`. See pages/ui/live_chart.py.
export default function ({data, setTriggerValue}) {
  if (!data) return;
  function swap(plot) {
    if (plot.layout?.meta !== data.chart || plot.data[0].meta === data.stamp) return;
    try {
      const traces = JSON.parse(data.traces);
      traces[0].meta = data.stamp;
      // In place: Streamlit holds this very array, and draws from it when the window changes.
      plot.data.splice(0, Infinity, ...traces);
      window.Plotly.redraw(plot).catch(() => setTriggerValue("failed", true));
    } catch {
      setTriggerValue("failed", true);
    }
  }
  // The chart may not be drawn yet, or be drawn again from the traces that it came with.
  function look() {
    for (const plot of document.getElementsByClassName("js-plotly-plot")) swap(plot);
  }
  window.traceSwaps?.disconnect();
  const changes = window.traceSwaps = new MutationObserver(look);
  changes.observe(document.body, {childList: true, subtree: true, attributeFilter: ["d"]});
  look();
  return () => changes.disconnect();
}
