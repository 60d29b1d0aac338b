// The settings: as text in the address and the boxes, and as checked numbers.
import { element, short } from "./draw.js";

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const OFF = { gamma_he: "0", loss: "0", beta: "inf" }; // at the end of their sliders
const STOPS = 200;

// Settings with the defaults added. A fault in the address is an error that names it.
export function fromAddress(parameters, address) {
  const given = {};
  for (const [name, text] of new URLSearchParams(address)) {
    if (!Object.hasOwn(parameters, name)) {
      throw Error(
        `${name.slice(0, 40)} is not a setting here. Known: ${Object.keys(parameters).join(", ")}`,
      );
    }
    if (name in given) throw Error(`${name} is given twice`);
    given[name] = text;
  }
  return Object.fromEntries(
    Object.entries(parameters).map(([name, p]) => [name, given[name] ?? p.default]),
  );
}

export function check(parameters, settings) {
  const values = {};
  for (const [name, { low, high, words }] of Object.entries(parameters)) {
    const text = settings[name].trim().replace("−", "-");
    const number = NUMBER.test(text) && name !== "battery" ? Number(text) : NaN;
    const fits = number >= low && number <= high && (name !== "N" || /^\d+(\.0{1,2})?$/.test(text));
    if (!fits && !words.includes(text)) {
      const range = `a ${name === "N" ? "whole " : ""}number from ${low}${high < 1e300 ? ` to ${high}` : " up"}`;
      const allowed = [
        ...(name === "battery" ? [] : [range]),
        ...words.map((word) => word || "nothing"),
      ];
      throw Error(
        `${name} = ${text.slice(0, 40)} cannot be used. Allowed: ${allowed.join(" or ")}`,
      );
    }
    values[name] = fits ? number : text;
  }
  return values;
}

// A slider's stops, as the texts that they stand for.
function stops(name, [low, high]) {
  if (name === "N") return Array.from({ length: high }, (_, i) => String(i + 1));
  const at = (share) =>
    low > 0 ? low * (high / low) ** share : Math.round((low + (high - low) * share) * 1e6) / 1e6;
  const texts = Array.from({ length: STOPS + 1 }, (_, i) => short(at(i / STOPS), 3));
  if (name in OFF) texts[name === "beta" ? "push" : "unshift"](OFF[name]);
  return texts;
}

// Add a row for each parameter. Returns a function that shows settings, and the optimal g.
export function controls(parent, parameters, change) {
  const shows = Object.entries(parameters).map(([name, { meaning, words, slider }]) => {
    const row = element(parent, "div", { className: "qb-row", title: meaning });
    element(row, "label", { textContent: name, htmlFor: `qb-${name}` });
    const range = slider && element(row, "input", { type: "range", ariaLabel: `${name} slider` });
    const box = element(row, name === "battery" ? "select" : "input", { id: `qb-${name}`, name });
    if (name === "battery") for (const word of words) element(box, "option", { textContent: word });
    else
      Object.assign(box, {
        type: "text",
        spellcheck: false,
        placeholder: words.includes("") ? "no quench" : "",
      });
    box.onchange = () => change(name, box.value.trim() || parameters[name].default);
    const texts = slider ? stops(name, slider) : [];
    if (range)
      Object.assign(range, {
        max: texts.length - 1,
        oninput: () => change(name, texts[range.value]),
      });
    return (settings, chosen) => {
      box.value = settings[name];
      const text = settings[name] === "optimal" ? short(chosen ?? 0) : settings[name];
      if (!range) return;
      const gaps = texts.map((each) => (each === text ? -1 : Math.abs(each - text)));
      range.value = gaps.indexOf(Math.min(...gaps.filter((gap) => !Number.isNaN(gap))));
      range.ariaValueText = text;
    };
  });
  return (settings, optimal) => {
    for (const show of shows) show(settings, optimal);
  };
}
