// The page: from a change of setting to a redrawn result.
import { check, controls, fromAddress } from "./controls.js";
import { chart, element, roundUp, short } from "./draw.js";
import { save, stored } from "./save.js";
import { solve } from "./solve.js";

const [FULL, EFFECTIVE, SHADE] = ["#1b8ad1", "#d55e00", [27, 138, 209]];
const PAUSE_AFTER = 60; // ms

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
  let [job, shown, ghost, values, pendingAddress, wantsFile] = [];

  function report(state, text) {
    root.dataset.state = state;
    part("status").textContent = text;
    // A click may come while the value typed just before it is being solved.
    part("download").disabled = state === "refused";
    if (wantsFile && state === "solved") save(shown, values);
    wantsFile &&= state === "solving";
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
      values = check(data, settings);
      const flags = changedNames()
        .filter((name) => values[name] !== "")
        .map((name) => ` -p ${name} ${values[name]}`);
      part("command").textContent = `qutrit-battery rerun custom${flags.join("")}`;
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
    const used = couplings.map((g) => short(g));
    if (values.g === "optimal" && values.battery !== "uniform")
      used[0] += " (tuned to the lowest rung only)";
    const grey = moved ? " Grey is where you started." : "";
    report("solved", `g = ${used.join(", then ")}. ${remark(results, values.fraction)}${grey}`);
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
    if (document.getElementById(address)) {
      if (!root.dataset.state) go(settings, false);
      else if (changedNames().length) rewriteAddress(); // or a reload would lose them
      return;
    }
    // The page's experiments are links with a question for a title. They start from the defaults.
    const links = [...document.querySelectorAll("a.qb-experiment")];
    const experiment = links.find((link) => link.hash === location.hash);
    part("question").textContent = experiment?.title ?? "";
    ghost = experiment && finished(solve(check(data, fromAddress(parameters, "")), data));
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
    if (root.dataset.state === "solved") save(shown, values);
    else wantsFile = true;
  };
  // The pinned plots must not hide the control that the keyboard has reached.
  part("controls").addEventListener("focusin", ({ target }) => {
    const hidden =
      part("answer").getBoundingClientRect().bottom - target.getBoundingClientRect().top;
    if (hidden > 0) scrollBy({ top: -hidden - 8, behavior: "instant" });
  });
  // The theme links a page to itself by an empty address, which would reset the settings.
  addEventListener("click", (event) => {
    if (!event.target.closest('a[href="#"]')) return;
    event.preventDefault();
    scrollTo(0, 0);
  });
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
