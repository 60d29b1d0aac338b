// The page: from a change of setting to a redrawn result.
import { check, controls, fromAddress } from "./controls.js";
import { chart, element, roundUp, short } from "./draw.js";
import { solve } from "./solve.js";

const [FULL, EFFECTIVE, SHADE] = ["#1b8ad1", "#d55e00", [27, 138, 209]];
const PAUSE_AFTER = 60; // ms

export function start(root, data) {
  root.dataset.ready = "yes";
  const { parameters } = data;
  const part = (name) => root.querySelector(`.qb-${name}`);
  const curves = ["energy", "ergotropy"].map((name) => [name, chart(part("curves"), 190)]);
  const [map, histogram] = [0, 1].map(() => chart(part("populations"), 170));
  const show = controls(part("controls"), parameters, (name, text) =>
    go({ ...settings, [name]: text }),
  );
  let settings = fromAddress(parameters, "");
  let [job, shown, pendingAddress] = [];

  function report(state, text) {
    root.dataset.state = state;
    part("status").textContent = text;
    part("download").disabled = state !== "solved";
    part("copy").disabled = !part("command").textContent;
  }

  function refuse(error) {
    job = null;
    part("command").textContent = "";
    report("refused", `${error.message}.`);
  }

  function go(wanted, remember = true) {
    settings = wanted;
    show(settings, shown?.couplings[0]);
    clearTimeout(pendingAddress); // browsers limit how often the address may change
    const changed = Object.keys(settings).filter(
      (name) => settings[name] !== parameters[name].default,
    );
    const address = new URLSearchParams(changed.map((name) => [name, settings[name]]));
    if (remember)
      pendingAddress = setTimeout(() => history.replaceState(null, "", `#${address}`), 150);
    try {
      const values = check(parameters, settings);
      const flags = changed
        .filter((name) => values[name] !== "")
        .map((name) => ` -p ${name} ${values[name]}`);
      part("command").textContent = `qutrit-battery rerun custom${flags.join("")}`;
      job = solve(values, data);
    } catch (error) {
      return refuse(error);
    }
    work(job);
  }

  function work(mine) {
    const deadline = performance.now() + PAUSE_AFTER;
    try {
      while (mine === job) {
        const { done, value } = mine.next();
        if (done) return draw(value);
        if (performance.now() > deadline) {
          report("solving", "Solving…");
          return setTimeout(work, 0, mine);
        }
      }
    } catch (error) {
      report(
        "refused",
        `This page cannot solve this case: ${error.message}. Try the command below.`,
      );
    }
  }

  function draw(solution) {
    shown = solution;
    const { N, end, couplings, results } = solution;
    for (const [name, axes] of curves) {
      const pens = axes(name, "time", end, N);
      pens.curve(results[0][name], FULL);
      pens.curve(results[1][name], EFFECTIVE, true);
    }
    results.forEach(({ time, held }, i) => {
      const timeText = Number.isNaN(time)
        ? "not in the time shown"
        : time < Infinity
          ? short(time)
          : "never";
      part("time").cells[i + 1].textContent = timeText;
      part("held").cells[i + 1].textContent = Number.isNaN(held)
        ? "unknown"
        : Math.max(held, 0).toFixed(4);
    });
    drawPopulations();
    show(settings, couplings[0]);
    const unknown = Number.isNaN(results[0].held)
      ? " The end depends on the start, or is too slow to resolve here."
      : "";
    const used = couplings.map((g) => short(g)).join(", then ");
    report("solved", `Solid: full equation. Dashed: effective. g = ${used}.${unknown}`);
  }

  function drawPopulations() {
    const { N, end, results } = shown;
    const [full, effective] = results.map(({ populations }) => populations);
    const i = Number(part("moment").value);
    const share = i / (full.length - 1);
    const over = map("level against time (full)", "time", end, N);
    over.shades(full, Math.max(...full[full.length >> 2]), SHADE);
    over.cursor(share);
    const peak = roundUp(Math.min(Math.max(...full[i], ...effective[i]), 1));
    const now = histogram(`population at time ${short(share * end)}`, "level n", N, peak);
    now.bars(full[i], FULL);
    now.curve(effective[i], EFFECTIVE, true, 0.5);
  }

  function followAddress() {
    const address = location.hash.slice(1);
    // A link to a heading of the page is not a setting.
    if (document.getElementById(address)) return shown || go(settings, false);
    try {
      go(fromAddress(parameters, address), false);
    } catch (error) {
      show(settings);
      refuse(error);
    }
  }

  for (const [name, preset] of Object.entries(data.presets)) {
    const onclick = () => go(fromAddress(parameters, preset));
    element(part("presets"), "button", { type: "button", textContent: name, onclick });
  }
  part("moment").oninput = drawPopulations;
  part("download").onclick = () => {
    const { energy, ergotropy } = shown.results[0];
    const rows = energy.map(
      (x, i) => `${(i * shown.end) / (energy.length - 1)},${x},${ergotropy[i]}\n`,
    );
    const file = new Blob(["gamma_eg_t,energy,ergotropy\n", ...rows], { type: "text/csv" });
    const link = { href: URL.createObjectURL(file), download: "explore.csv" };
    Object.assign(document.createElement("a"), link).click();
  };
  part("copy").onclick = async () => {
    getSelection().selectAllChildren(part("command"));
    try {
      await navigator.clipboard.writeText(part("command").textContent);
    } catch {
      document.execCommand("copy"); // some browsers keep their clipboard from local files
    }
  };
  addEventListener("hashchange", followAddress);
  followAddress();
}
