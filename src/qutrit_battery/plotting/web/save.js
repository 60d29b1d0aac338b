// The explorer's curves as a CSV file.

export const stored = ({ energy }) => energy.map((value) => value - energy[0]);

export function save({ results: [full, effective], end, couplings }, values) {
  const columns = {
    gamma_eg_t: full.energy.map((_, i) => (i * end) / (full.energy.length - 1)),
    energy: full.energy,
    ergotropy: full.ergotropy,
    stored_energy: stored(full),
    effective_energy: effective.energy,
    effective_ergotropy: effective.ergotropy,
    effective_stored_energy: stored(effective),
  };
  const rows = full.energy.map((_, i) => Object.values(columns).map((column) => column[i]));
  // The settings follow as comments, so that the header stays on the first line.
  const notes = Object.entries(values).map(([name, x]) => `# ${name}: ${x === "" ? "[]" : x}`);
  notes.push(`# couplings used: ${couplings.join(" then ")}`);
  const lines = [Object.keys(columns), ...rows].map((cells) => cells.join(","));
  const file = new Blob([[...lines, ...notes, ""].join("\n")], { type: "text/csv" });
  const link = { href: URL.createObjectURL(file), download: "explore.csv" };
  Object.assign(document.createElement("a"), link).click();
}
