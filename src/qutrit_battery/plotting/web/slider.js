// Finished runs, with a slider through time.
import { chart, element, roundUp } from "./draw.js";

export function start(root, { times, batteries }) {
  root.dataset.ready = "yes";
  const input = root.querySelector("input");
  const last = times.length - 1;
  const redraws = batteries.map(({ name, N, colour, bars, energy, ergotropy }) => {
    const caption = element(root, "div", { className: "qb-caption" });
    const row = element(root, "div", { className: "qb-grid" });
    const [left, right] = [chart(row, 120), chart(row, 120)];
    return (i) => {
      left("population", "level n", N, roundUp(Math.max(...bars[i]))).bars(bars[i], colour);
      const pens = right("energy (grey) and ergotropy (colour)", "time", times[last], N);
      pens.curve(energy, "#999");
      pens.curve(ergotropy, colour);
      pens.cursor(i / last);
      const [total, useful] = [energy[i].toFixed(1), ergotropy[i].toFixed(1)];
      caption.textContent = `${name}: energy ${total}, ergotropy ${useful}`;
    };
  });
  input.max = last;
  input.value = Math.round(last / 4);
  input.oninput = () => {
    root.querySelector("output").textContent = times[input.value];
    for (const redraw of redraws) redraw(Number(input.value));
  };
  input.oninput();
}
