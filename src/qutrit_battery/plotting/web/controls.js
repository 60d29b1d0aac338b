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

// A value as the command reads it: with a decimal comma, a typographic minus, or ∞.
function spelled(written) {
  const text = written.trim().toLowerCase().replace("−", "-");
  return /^\+?(∞|\.?inf(inity)?)$/.test(text) ? "inf" : text.replace(",", ".");
}

// An error names a setting by the label of its control.
export function check({ parameters, groups }, settings) {
  const values = {};
  const labels = Object.assign({}, ...Object.values(groups));
  for (const [name, { low, high, words }] of Object.entries(parameters)) {
    const given = `“${settings[name].slice(0, 40)}” for “${labels[name][1]}”`;
    const text = spelled(settings[name]);
    if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(settings[name].trim())) {
      const readings = `${Number(text)} or ${text.replace(".", "")}`;
      throw Error(`${given} is ambiguous; write ${readings}`);
    }
    const number = NUMBER.test(text) && name !== "battery" ? Number(text) : NaN;
    const fits = number >= low && number <= high && (name !== "N" || /^\d+(\.0{1,2})?$/.test(text));
    if (!fits && !words.includes(text)) {
      const range = `a ${name === "N" ? "whole " : ""}number from ${low}${high < 1e300 ? ` to ${high}` : " up"}`;
      const allowed = [
        ...(name === "battery" ? [] : [range]),
        ...words.map((word) => word || "nothing"),
      ];
      throw Error(`${given} cannot be used. Allowed: ${allowed.join(" or ")}`);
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

function label(row, name, [symbol, meaning]) {
  const parent = element(row, "label", { id: `qb-${name}-label`, htmlFor: `qb-${name}` });
  const [letter, subscript = ""] = symbol.split("_");
  element(element(parent, "i", { textContent: letter }), "sub", { textContent: subscript });
  parent.append(` ${meaning}`);
  return parent.id;
}

// Add a row for each parameter. Returns a function that shows settings, and the optimal g.
export function controls(parent, { groups, parameters }, change) {
  const rows = Object.entries(groups).flatMap(([title, members]) => {
    const group = element(parent, "fieldset");
    element(group, "legend", { textContent: title });
    return Object.entries(members).map(([name, words]) => [group, name, words]);
  });
  const shows = rows.map(([group, name, labelWords]) => {
    const { words, slider } = parameters[name];
    const row = element(group, "div", { className: "qb-row" });
    const described = label(row, name, labelWords);
    const range = slider && element(row, "input", { type: "range", ariaLabel: `${name} slider` });
    if (range) range.setAttribute("aria-describedby", described);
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
      const text = settings[name] === "optimal" ? short(chosen ?? 0) : spelled(settings[name]);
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
