// Combine the exported parts of the generator, and take the steps of solver/radau.py.
// Long jobs are generators that pause after each step, so that the page stays alive.
import { banded } from "./banded.js";
import { roundUp } from "./draw.js";

const POINTS = 201;
const TOLERANCE = 2e-5; // in the ergotropy, for one step
const SAMPLES = 16; // in each step, one for each degree of its polynomial
const BUDGET = 4e6; // steps times unknowns

const sum = (values, term) => values.reduce((total, value, i) => total + term(value, i), 0);
const distance = (p, q) => sum(p, (value, n) => Math.abs(value - q[n]));
const energyOf = (p) => sum(p, (value, n) => n * value);
const ergotropyOf = (p) => energyOf(p) - sum(p.toSorted(), (x, n) => (p.length - 1 - n) * x);

function combine(weights, rows) {
  const result = new Float64Array(rows[0].length);
  for (let j = 0; j < weights.length; j++) {
    const [weight, row] = [weights[j], rows[j]];
    for (let i = 0; weight && i < result.length; i++) result[i] += weight * row[i];
  }
  return result;
}

// The two equations. Level n's population is element `first + stride * n` of the vector.
function models(v, { ladders, stencils }) {
  const [c0, c1, c2, c3, c4] = ladders[v.battery];
  const rung = (n) => Math.sqrt(c0 + c1 * n + c2 * v.N + c3 * n * n + c4 * n * v.N);
  const A = (n) => (n >= 0 && n < v.N ? rung(n) : 0);
  const [h, e] = [(v.gamma_hg + v.gamma_he) / 2, v.gamma_eg / 2];
  const [re, im] = [v.Delta * v.delta - h * e, v.Delta * e + v.delta * h]; // of Delta~ delta~
  const size = 9 * v.N + 5; // of the end blocks, only the states that exist
  const full = (g) =>
    banded(size, (add) => {
      for (let n = -1; n <= v.N; n++) {
        const loss = { loss: v.loss * A(n) ** 2, loss_pair: v.loss * A(n) * A(n + 1) };
        const weights = { ...v, ...loss, exchange: g * A(n) };
        for (const [name, stencil] of Object.entries(stencils)) {
          for (const entry of weights[name] ? stencil : []) {
            const [i, j] = [1 + 9 * n + entry[0], 1 + 9 * n + entry[1]];
            if (Math.min(i, j) >= 0 && Math.max(i, j) < size) add(i, j, weights[name] * entry[2]);
          }
        }
      }
    });
  const effective = (g) =>
    banded(v.N + 1, (add) => {
      for (let n = 0; n < v.N; n++) {
        const x = (g * A(n)) ** 2;
        const up = x && (v.gamma_eg * v.Omega ** 2 * x) / ((x - re) ** 2 + im ** 2); // Eq. (15)
        add(n, n, -up);
        add(n + 1, n, up);
        add(n, n + 1, v.loss * A(n) ** 2);
        add(n + 1, n + 1, -v.loss * A(n) ** 2);
      }
    });
  const top = rung(v.N) ? v.N : v.N - 1;
  return {
    optimal: (level) => Math.sqrt(Math.hypot(re, im)) / rung(Math.min(Math.max(level, 0), top)),
    full: { generator: full, first: 1, stride: 9, size },
    effective: { generator: effective, first: 0, stride: 1, size: v.N + 1 },
  };
}

// One equation, followed from t = 0. It keeps each step's polynomial for the populations.
class Path {
  constructor(model, start, g, constants) {
    Object.assign(this, model, constants, { t: 0, steps: [], attempts: 0, levels: start.length });
    this.y = this.embed(start);
    this.couple(g);
  }

  embed(populations) {
    const y = new Float64Array(this.size);
    for (const [n, p] of populations.entries()) y[this.first + this.stride * n] = p;
    return y;
  }

  read(y) {
    return new Float64Array(this.levels).map((_, n) => y[this.first + this.stride * n]);
  }

  couple(g) {
    this.L = this.generator(g);
    this.h = 14 / this.L.norm;
    this.factored = 0;
  }

  increments(h) {
    const { T, L } = this;
    if (h !== this.factored) {
      this.solvers = T.map((row, i) => i % 2 || L.resolvent(row[i] / h, -row[i + 1] / h));
      this.factored = h;
    }
    const rows = Array(T.length).fill(L.times(this.y));
    for (let i = T.length - 2; i >= 0; i -= 2) {
      const weights = (r) => T[r].map((x, j) => (j > i + 1 ? -x / h : j ? 0 : this.source[r]));
      [rows[i], rows[i + 1]] = [combine(weights(i), rows), combine(weights(i + 1), rows)];
      this.solvers[i](rows[i], rows[i + 1]);
    }
    return rows;
  }

  // Step on until `end`, or until `excess` of the populations has reached zero.
  *advance(end, excess = () => -1) {
    const compose = (row) => combine(row, this.Z);
    const [atStart, series] = [compose(this.atStart), this.series.map(compose)];
    const atEnd = combine(
      series.map(() => 1),
      series,
    );
    while (this.t < end && excess(this.read(this.y)) < 0) {
      if (++this.attempts * (this.size + 200) > BUDGET) throw Error("it oscillates for too long");
      const h = Math.min(this.h, end - this.t);
      const rows = this.increments(h);
      const jump = sum(combine(atStart, rows), Math.abs);
      const allowed =
        TOLERANCE / this.levels / this.errorFactor / Math.sqrt(1 + this.attempts / 100);
      const room = jump < 1e-15 ? 10 : (allowed / jump) ** (1 / rows.length);
      if (Number.isNaN(room)) throw Error("its numbers are too large or too small");
      if (room >= 1) {
        const levels = rows.map((row) => this.read(row));
        const terms = series.map((weights) => combine(weights, levels));
        terms[0] = combine([1, 1], [terms[0], this.read(this.y)]);
        this.steps.push({ start: this.t, h, terms });
        this.y = combine([1, 1], [this.y, combine(atEnd, rows)]);
        this.t = h < this.h ? end : this.t + h;
        const drift = Math.abs(sum(this.read(this.y), (p) => p) - 1);
        if (drift > TOLERANCE / this.levels) throw Error("rounding errors grow too large");
      }
      if (room < 1) this.h = h * Math.max(0.2, 0.85 * room);
      else if (room > 1.8) this.h *= Math.min(0.95 * room, 10);
      yield;
    }
  }

  at(t) {
    const step = this.steps.findLast(({ start }) => start <= t);
    const x = (2 * (t - step.start)) / step.h - 1;
    const legendre = [1, x];
    for (let j = 1; j < step.terms.length - 1; j++) {
      legendre.push(((2 * j + 1) * x * legendre[j] - j * legendre[j - 1]) / (j + 1));
    }
    return combine(legendre, step.terms);
  }

  // The steady populations by inverse iteration, if both ends of the ladder lead to the same.
  steady() {
    const solve = this.L.resolvent(1e-15 * this.L.norm, 0);
    const [low, high] = [0, this.levels - 1].map((level) => {
      let y = this.embed(new Float64Array(this.levels).map((_, n) => n === level));
      for (let i = 0; i < 6; i++) {
        solve(y, new Float64Array(this.size));
        y = combine([1 / sum(this.read(y), (p) => p)], [y]);
      }
      return this.read(y);
    });
    return distance(low, high) < 1e-7 ? low : null;
  }

  // The first time at which `excess` of the populations reaches zero.
  firstTime(excess) {
    const f = (t) => excess(this.at(t));
    const bisect = (early, late, passed) => {
      for (let i = 0; i < 30; i++) {
        const middle = (early + late) / 2;
        [early, late] = passed(middle) ? [early, middle] : [middle, late];
      }
      return late;
    };
    let [before, last] = Array(2).fill({ t: 0, value: f(0) });
    for (const { start, h } of this.steps) {
      for (let i = 1; i <= SAMPLES; i++) {
        const t = start + (i * h) / SAMPLES;
        const value = f(t);
        let reached = value >= 0 && t;
        // A peak between two samples may pass zero, though neither of them does.
        if (last.value > before.value && last.value > value) {
          const peak = bisect(before.t, t, (x) => f(x + 1e-6 * (t - before.t)) < f(x));
          reached = f(peak) >= 0 && peak;
        }
        if (reached) return bisect(reached > last.t ? last.t : before.t, reached, (x) => f(x) >= 0);
        [before, last] = [last, { t, value }];
      }
    }
    return Infinity;
  }
}

export function* solve(v, data) {
  const system = models(v, data);
  const weights = new Float64Array(v.N + 1).map((_, n) =>
    v.beta === "inf" ? !n : Math.exp(-v.beta * n),
  );
  const start = combine([1 / sum(weights, (w) => w)], [weights]);
  const couplings = [v.g === "optimal" ? system.optimal(0) : v.g];
  const paths = [system.full, system.effective].map(
    (m) => new Path(m, start, couplings[0], data.stepper),
  );
  const [full] = paths;
  if (v.gamma_eg_tau !== "") {
    for (const path of paths) yield* path.advance(v.gamma_eg_tau / v.gamma_eg);
    couplings.push(system.optimal(energyOf(full.read(full.y)))); // Eq. (26)
    for (const path of paths) path.couple(couplings[1]);
  }
  const limits = paths.map((path) => path.steady());
  let end = (v.gamma_eg_t_max === "auto" ? 3000 : v.gamma_eg_t_max) / v.gamma_eg;
  if (v.gamma_eg_t_max === "auto" && limits[0] && distance(start, limits[0]) > 0.02) {
    const settled = (p) => 0.02 - distance(p, limits[0]);
    yield* full.advance(Infinity, settled);
    end = roundUp(1.05 * v.gamma_eg * full.firstTime(settled)) / v.gamma_eg;
  }
  const results = [];
  for (const [i, path] of paths.entries()) {
    const limit = limits[i];
    yield* path.advance(end);
    const held = limit ? ergotropyOf(limit) / v.N : NaN;
    // As `saturation_time`. An empty battery has none, and the steady value itself is never reached.
    let time = held >= 1e-6 ? Infinity : NaN;
    if (time && v.fraction < 1) {
      const saturated = (p) => ergotropyOf(p) - v.fraction * held * v.N;
      yield* path.advance(Infinity, saturated);
      time = v.gamma_eg * path.firstTime(saturated);
    }
    const populations = Array.from({ length: POINTS }, (_, j) => path.at((j * end) / (POINTS - 1)));
    results.push({
      populations,
      energy: populations.map(energyOf),
      ergotropy: populations.map(ergotropyOf),
      time,
      held,
    });
  }
  return { N: v.N, couplings, end: Number((v.gamma_eg * end).toPrecision(15)), results };
}
