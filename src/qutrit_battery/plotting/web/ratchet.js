// The charging cycle, one step at a time.
const PLACES = { g: [80, 165], h: [105, 25], e: [158, 60] };
const TOP = 4;

export function start(root, { steps, full }) {
  root.dataset.ready = "yes";
  const [charger, battery] = root.querySelectorAll("circle");
  let count = 0; // of steps so far; a cycle has three

  function show() {
    const step = count && 1 + ((count - 1) % 3);
    const level = Math.floor((count + 1) / 3);
    const stuck = count > 3 * TOP;
    const [x, y] = PLACES["gheg"[step]];
    charger.setAttribute("cx", x);
    charger.setAttribute("cy", y);
    battery.setAttribute("cy", 165 - 35 * level);
    for (const arrow of root.querySelectorAll("[class^=qb-step]")) {
      arrow.setAttribute("opacity", !step || arrow.matches(`.qb-step-${step}`) ? 1 : 0.2);
    }
    root.querySelector("p").textContent = stuck ? full : steps[step];
    root.querySelector("button").textContent = stuck ? "Start again" : "Next step";
  }

  root.querySelector("button").onclick = () => {
    count = (count + 1) % (3 * TOP + 2);
    show();
  };
  show();
}
