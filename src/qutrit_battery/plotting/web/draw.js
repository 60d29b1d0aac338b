// Small charts in SVG. Axes and text take the page's colour, so they follow its theme.
const WIDTH = 320;
const [LEFT, RIGHT, TOP] = [44, 310, 24];

export function element(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function shape(parent, tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

export function short(value, digits = 4) {
  const rounded = Number(value.toPrecision(digits));
  return Math.abs(rounded) >= 1e6 ? rounded.toExponential() : String(rounded);
}

export function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  const step = [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10].find((s) => s * decade >= value);
  return Number((step * decade).toPrecision(2));
}

// Returns a function that clears the chart, draws its axes and hands back its pens.
export function chart(parent, height) {
  const svg = shape(parent, "svg", { viewBox: `0 0 ${WIDTH} ${height}`, role: "img" });
  const bottom = height - 22;
  return (title, xLabel, xMax, yMax, yMin = 0) => {
    const x = (share) => LEFT + share * (RIGHT - LEFT);
    const y = (value) => bottom - Math.min((value - yMin) / (yMax - yMin), 1) * (bottom - TOP);
    const label = (at, text, anchor) => shape(svg, "text", { ...at, "text-anchor": anchor }, text);
    const stroke = (d, look) => shape(svg, "path", { d, fill: "none", ...look });
    svg.replaceChildren();
    svg.setAttribute("aria-label", title);
    stroke(`M${LEFT} ${TOP}V${bottom}H${RIGHT}`, { stroke: "currentColor" });
    label({ x: LEFT, y: 15 }, title, "start");
    label({ x: x(0.5), y: height - 5 }, xLabel, "middle");
    label({ x: LEFT, y: height - 5 }, "0", "start");
    label({ x: RIGHT, y: height - 5 }, short(xMax), "end");
    for (const value of yMin < 0 ? [yMin, 0, yMax] : [0, yMax / 2, yMax]) {
      label({ x: LEFT - 4, y: y(value) + 4 }, short(value), "end");
      stroke(`M${LEFT} ${y(value)}H${RIGHT}`, { stroke: "currentColor", opacity: 0.15 });
    }
    return {
      curve(values, colour, dashed = false, inset = 0) {
        const at = (i) => x((i + inset) / (values.length - 1 + 2 * inset)).toFixed(1);
        const points = Array.from(values, (value, i) => `${at(i)} ${y(value).toFixed(1)}`);
        const look = { "stroke-width": 2, "stroke-dasharray": dashed ? "5 4" : "none" };
        stroke(`M${points.join("L")}`, { stroke: colour, ...look });
      },
      // An earlier curve that ran until `end`, as far as it fits these axes.
      ghost(values, end) {
        const points = values
          .map((value, i) => [(i * end) / (values.length - 1) / xMax, value])
          .filter(([share, value]) => share <= 1 && value >= yMin && value <= 1.001 * yMax)
          .map(([share, value]) => `${x(share).toFixed(1)} ${y(value).toFixed(1)}`);
        const look = { stroke: "currentColor", "stroke-width": 3, opacity: 0.3 };
        if (points.length) stroke(`M${points.join("L")}`, { class: "qb-ghost", ...look });
      },
      bars(values, fill) {
        const width = (RIGHT - LEFT) / values.length;
        values.forEach((value, n) => {
          const size = { width: 0.9 * width, height: Math.max(bottom - y(value), 0) };
          shape(svg, "rect", { x: LEFT + (n + 0.05) * width, y: y(value), ...size, fill });
        });
      },
      // One column of cells for each entry of `columns`, as opaque as its value is large.
      shades(columns, limit, [red, green, blue]) {
        const [width, rows] = [columns.length, columns[0].length];
        const image = new ImageData(width, rows);
        columns.forEach((column, i) => {
          column.forEach((value, n) => {
            const at = 4 * ((rows - 1 - n) * width + i);
            image.data.set([red, green, blue, (255 * value) / limit], at);
          });
        });
        const canvas = Object.assign(document.createElement("canvas"), { width, height: rows });
        canvas.getContext("2d", { willReadFrequently: true }).putImageData(image, 0, 0);
        const box = { x: LEFT, y: TOP, width: RIGHT - LEFT, height: bottom - TOP };
        const look = { preserveAspectRatio: "none", style: "image-rendering: pixelated" };
        shape(svg, "image", { href: canvas.toDataURL(), ...box, ...look });
      },
      cursor: (share) => stroke(`M${x(share)} ${TOP}V${bottom}`, { stroke: "currentColor" }),
    };
  };
}
