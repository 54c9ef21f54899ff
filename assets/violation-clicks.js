// Reports the violation nearest to a click on Risk's chart, if one is within reach.
const REACH = 16;

// The answer is drawn under the chart, which may be below the window.
function reveal(day, tries) {
  const story = document.querySelector(".st-key-violation");
  if (story?.textContent.includes(day)) story.scrollIntoView({block: "nearest", behavior: "smooth"});
  else if (tries) setTimeout(reveal, 100, day, tries - 1);
}

export default function ({setTriggerValue}) {
  let down;
  window.violationClicks?.abort();
  const listening = window.violationClicks = new AbortController();
  const options = {capture: true, signal: listening.signal};
  addEventListener("pointerdown", event => down = event, options);
  addEventListener("pointerup", up => {
    const plot = down?.target.closest?.(".st-key-bands_chart .js-plotly-plot");
    const away = (x, y) => Math.hypot(x - up.clientX, y - up.clientY);
    if (!plot || away(down.clientX, down.clientY) > 4) return;
    const near = [...plot.querySelectorAll(".scatterlayer .trace")]
      .filter(trace => trace.__data__[0].trace.name === "Violations")
      .flatMap(trace => [...trace.querySelectorAll(".point")].map(point => {
        const box = point.getBoundingClientRect();
        const day = trace.__data__[0].trace.x[point.__data__.i];
        return {day, distance: away(box.x + box.width / 2, box.y + box.height / 2)};
      }))
      .sort((a, b) => a.distance - b.distance)[0];
    if (!(near?.distance <= REACH)) return;
    setTriggerValue("day", String(near.day));
    reveal(String(near.day), 100);
  }, options);
  return () => listening.abort();
}
