// The page: from a change of setting to a redrawn result.
import { check, controls, fromAddress } from "./controls.js";
import { chart, element, roundUp, short } from "./draw.js";
import { solve } from "./solve.js";

const [FULL, EFFECTIVE, SHADE] = ["#1b8ad1", "#d55e00", [27, 138, 209]];
const PAUSE_AFTER = 60; // ms

const stored = ({ energy }) => energy.map((value) => value - energy[0]);

const equal = (a, b) => a === b || (a !== "" && b !== "" && Number(a) === Number(b));

// What the table's times mean, or why they are missing.
function remark([full], fraction) {
  if (Number.isNaN(full.held))
    return "The end depends on the start, or is too slow to resolve here.";
  if (Number.isNaN(full.time)) return "This battery ends with no ergotropy.";
  return `Saturated means ${short(100 * fraction)}% of the final ergotropy.`;
}

function finished(job) {
  let step = job.next();
  while (!step.done) step = job.next();
  return step.value;
}

export function start(root, data) {
  root.dataset.ready = "yes";
  const { parameters } = data;
  const part = (name) => root.querySelector(`.qb-${name}`);
  const [storedChart, workChart] = [0, 1].map(() => chart(part("curves"), 160));
  const [map, histogram] = [0, 1].map(() => chart(part("populations"), 170));
  const show = controls(part("controls"), data, (name, text) => go({ ...settings, [name]: text }));
  let settings = fromAddress(parameters, "");
  // `ghost` is the solution that the reader started from, which stays behind the new curves.
  let [job, shown, ghost, target, pendingAddress] = [];

  function report(state, text) {
    root.dataset.state = state;
    part("status").textContent = text;
    part("download").disabled = state !== "solved";
    part("copied").textContent = "";
    part("copy").disabled = !part("command").textContent;
  }

  function refuse(error) {
    job = null;
    part("command").textContent = "";
    report("refused", `${error.message}.`);
  }

  const changedNames = () =>
    Object.keys(settings).filter((name) => settings[name] !== parameters[name].default);
  const addressNow = () => `#${new URLSearchParams(changedNames().map((x) => [x, settings[x]]))}`;

  function go(wanted, remember = true) {
    settings = wanted;
    show(settings, shown?.couplings[0]);
    for (const [button, preset] of presets) {
      const same = Object.keys(preset).every((name) => equal(preset[name], settings[name]));
      button.setAttribute("aria-pressed", same);
    }
    clearTimeout(pendingAddress); // browsers limit how often the address may change
    if (remember) pendingAddress = setTimeout(rewriteAddress, 150);
    try {
      const values = check(parameters, settings);
      const flags = changedNames()
        .filter((name) => values[name] !== "")
        .map((name) => ` -p ${name} ${values[name]}`);
      part("command").textContent = `qutrit-battery rerun custom${flags.join("")}`;
      target = values.fraction;
      job = solve(values, data);
    } catch (error) {
      return refuse(error);
    }
    work(job);
  }

  function rewriteAddress() {
    history.replaceState(null, "", addressNow());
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
    root.dataset.drawn = "yes";
    const lowest = Math.min(...results.flatMap(stored));
    const floor = lowest < -0.01 * N ? -Math.max(roundUp(-lowest), N / 5) : 0;
    ghost ??= solution;
    const moved = ghost !== solution;
    const panels = [
      [storedChart("stored energy", "time", end, N, floor), stored],
      [workChart("ergotropy", "time", end, N), ({ ergotropy }) => ergotropy],
    ];
    for (const [pens, quantity] of panels) {
      if (moved) pens.ghost(quantity(ghost.results[0]), ghost.end);
      pens.curve(quantity(results[0]), FULL);
      pens.curve(quantity(results[1]), EFFECTIVE, true);
    }
    results.forEach(({ time, held }, i) => {
      const missing = Number.isNaN(held) ? "unknown" : Number.isNaN(time) ? "none" : "never";
      part("time").cells[i + 1].textContent = Number.isFinite(time) ? short(time) : missing;
      part("held").cells[i + 1].textContent = Number.isNaN(held)
        ? "unknown"
        : Math.max(held, 0).toFixed(4);
    });
    drawPopulations();
    show(settings, couplings[0]);
    const used = couplings.map((g) => short(g)).join(", then ");
    const grey = moved ? " Grey is where you started." : "";
    report("solved", `g = ${used}. ${remark(results, target)}${grey}`);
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
    // The page's experiments are links with a question for a title. They start from the defaults.
    const links = [...document.querySelectorAll("a.qb-experiment")];
    const experiment = links.find((link) => link.hash === location.hash);
    part("question").textContent = experiment?.title ?? "";
    ghost = experiment && finished(solve(check(parameters, fromAddress(parameters, "")), data));
    try {
      go(fromAddress(parameters, address), false);
    } catch (error) {
      show(settings);
      refuse(error);
    }
  }

  const presets = Object.entries(data.presets).map(([name, values]) => {
    const preset = fromAddress(parameters, values);
    const onclick = () => {
      if (shown) rewriteAddress(); // so that Back returns to the very last settings
      [ghost, part("question").textContent] = [undefined, ""];
      go(preset, false);
      if (location.hash !== addressNow()) history.pushState(null, "", addressNow());
    };
    const properties = { type: "button", textContent: name, onclick };
    return [element(part("presets"), "button", properties), preset];
  });
  part("moment").oninput = drawPopulations;
  part("download").onclick = () => {
    const [full, effective] = shown.results;
    const columns = {
      gamma_eg_t: full.energy.map((_, i) => (i * shown.end) / (full.energy.length - 1)),
      energy: full.energy,
      ergotropy: full.ergotropy,
      stored_energy: stored(full),
      effective_energy: effective.energy,
      effective_ergotropy: effective.ergotropy,
      effective_stored_energy: stored(effective),
    };
    const rows = full.energy.map((_, i) => Object.values(columns).map((column) => column[i]));
    const lines = [Object.keys(columns), ...rows].map((cells) => `${cells.join(",")}\n`);
    const file = new Blob(lines, { type: "text/csv" });
    const link = { href: URL.createObjectURL(file), download: "explore.csv" };
    Object.assign(document.createElement("a"), link).click();
  };
  part("copy").onclick = async () => {
    getSelection().selectAllChildren(part("command"));
    let copied = true;
    try {
      await navigator.clipboard.writeText(part("command").textContent);
    } catch {
      copied = document.execCommand("copy"); // some browsers keep their clipboard from local files
    }
    part("copied").textContent = copied ? "Copied." : "Selected: now copy it with the keyboard.";
  };
  addEventListener("hashchange", () => {
    followAddress();
    // A link further down the page has set up an experiment.
    const above = part("controls").getBoundingClientRect().bottom < innerHeight / 2;
    if (above && location.hash.includes("=")) root.scrollIntoView();
  });
  followAddress();
}
