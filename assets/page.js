// Streamlit adds a history entry whenever the parameters change. Back would step to one, the
// settings would be written again, and the visitor could never leave the page.
history.pushState = function (state, title, address) {
  const samePage = new URL(address, location.href).pathname === location.pathname;
  History.prototype[samePage ? "replaceState" : "pushState"].call(history, state, title, address);
};

// Streamlit draws a changed figure as a new chart, so its zoom is carried over here. An axis keeps
// its zoom while its title stays the same and the zoom still shows some of its data.
{
  const zooms = new Map(), seen = new WeakSet();
  function follow(plot, key) {
    const axes = Object.keys(plot._fullLayout).filter(name => /^[xy]axis\d*$/.test(name));
    const axis = name => plot._fullLayout[name];
    const id = name => [key, name, axis(name).type, axis(name).title?.text].join();
    const span = (name, range) => range.map(end => axis(name).r2l(end)).sort((a, b) => a - b);
    const whole = Object.fromEntries(axes.map(name => [name, [...axis(name).range]]));
    const shows = name => {
      const [low, high] = span(name, zooms.get(id(name))), [first, last] = span(name, whole[name]);
      return Math.min(high, last) > Math.max(low, first);
    };
    const kept = axes.filter(name => zooms.has(id(name)));
    if (kept.length && kept.every(shows)) {
      const ranges = kept.map(name => [name + ".range", [...zooms.get(id(name))]]);
      window.Plotly.relayout(plot, Object.fromEntries(ranges));
    }
    plot.on("plotly_relayout", changes => {
      for (const name of axes) {
        if (!Object.keys(changes).some(change => change.startsWith(name + "."))) continue;
        const isWhole = `${span(name, axis(name).range)}` === `${span(name, whole[name])}`;
        if (axis(name).autorange || isWhole) zooms.delete(id(name));
        else zooms.set(id(name), [...axis(name).range]);
      }
    });
  }
  new MutationObserver(() => {
    for (const plot of document.getElementsByClassName("js-plotly-plot")) {
      if (seen.has(plot) || !plot.on || !plot.querySelector(".cartesianlayer .trace")) continue;
      seen.add(plot);
      // A stop for the keyboard. Without one, a tab searches every mark for it on each redraw.
      plot.closest("[role=figure]")?.setAttribute("tabindex", 0);
      const key = plot.closest("[class*=st-key-]")?.className.match(/st-key-\S+/)[0];
      follow(plot, key);
    }
  }).observe(document.body, {childList: true, subtree: true});
}

let reconnections;
// After a lost connection Streamlit waits for the visitor's next click, which a new session would
// not understand. A redraw at once brings their work back first.
export default function ({setTriggerValue}) {
  const app = document.querySelector("[data-test-connection-state]");
  reconnections?.disconnect();
  reconnections = new MutationObserver(() => {
    if (app.dataset.testConnectionState === "CONNECTED") setTriggerValue("back", true);
  });
  reconnections.observe(app, {attributeFilter: ["data-test-connection-state"]});
}
