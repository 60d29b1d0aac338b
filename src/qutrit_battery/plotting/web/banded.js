// A real banded matrix L from (row, column, value), and solves with a complex shift.
export function banded(size, entries) {
  let [lower, upper] = [0, 0];
  entries((i, j) => {
    lower = Math.max(lower, i - j);
    upper = Math.max(upper, j - i);
  });
  const width = 2 * lower + upper; // with room for the rows that pivoting moves up
  const negated = new Float64Array(size * (width + 1)); // element (i, j) is at i * width + lower + j
  entries((i, j, value) => {
    negated[i * width + lower + j] -= value;
  });
  const norm = 2 * negated.reduce((most, value) => Math.max(most, Math.abs(value)), 1e-30);

  function times(y) {
    const result = new Float64Array(size);
    for (let i = 0; i < size; i++) {
      const end = Math.min(i + upper, size - 1);
      for (let j = Math.max(i - lower, 0); j <= end; j++) {
        result[i] -= negated[i * width + lower + j] * y[j];
      }
    }
    return result;
  }

  // Factorise (a + ib) - L with partial pivoting. The solver overwrites the vector x + iy.
  function resolvent(a, b) {
    const [re, im] = [negated.slice(), new Float64Array(negated.length)];
    const [pivots, ends] = [new Int32Array(size), new Int32Array(size)];
    for (let i = 0; i < size; i++) {
      re[i * width + lower + i] += a;
      im[i * width + lower + i] = b;
    }
    for (let k = 0, end = 0; k < size; k++) {
      const row = k * width + lower;
      const last = Math.min(k + lower, size - 1);
      let pivot = k;
      for (let i = k, most = 0; i <= last; i++) {
        const length = Math.abs(re[i * width + lower + k]) + Math.abs(im[i * width + lower + k]);
        if (length > most) {
          most = length;
          pivot = i;
        }
      }
      pivots[k] = pivot;
      end = Math.max(end, Math.min(pivot + upper, size - 1));
      ends[k] = end;
      for (let j = k; pivot > k && j <= end; j++) {
        swap(re, row + j, pivot * width + lower + j);
        swap(im, row + j, pivot * width + lower + j);
      }
      const square = re[row + k] ** 2 + im[row + k] ** 2;
      re[row + k] /= square; // the diagonal keeps its inverse
      im[row + k] /= -square;
      for (let i = k + 1; i <= last; i++) {
        const other = i * width + lower;
        const u = re[other + k] * re[row + k] - im[other + k] * im[row + k];
        const v = re[other + k] * im[row + k] + im[other + k] * re[row + k];
        re[other + k] = u;
        im[other + k] = v;
        for (let j = k + 1; (u || v) && j <= end; j++) {
          re[other + j] -= u * re[row + j] - v * im[row + j];
          im[other + j] -= u * im[row + j] + v * re[row + j];
        }
      }
    }
    return (x, y) => substitute(re, im, pivots, ends, width, lower, x, y);
  }
  return { size, norm, times, resolvent };
}

function substitute(re, im, pivots, ends, width, lower, x, y) {
  for (let k = 0; k < x.length; k++) {
    swap(x, k, pivots[k]);
    swap(y, k, pivots[k]);
    const last = Math.min(k + lower, x.length - 1);
    for (let i = k + 1, at = i * width + lower + k; i <= last; i++, at += width) {
      x[i] -= re[at] * x[k] - im[at] * y[k];
      y[i] -= re[at] * y[k] + im[at] * x[k];
    }
  }
  for (let k = x.length - 1; k >= 0; k--) {
    const row = k * width + lower;
    let u = x[k];
    let v = y[k];
    for (let j = k + 1; j <= ends[k]; j++) {
      u -= re[row + j] * x[j] - im[row + j] * y[j];
      v -= re[row + j] * y[j] + im[row + j] * x[j];
    }
    x[k] = u * re[row + k] - v * im[row + k];
    y[k] = u * im[row + k] + v * re[row + k];
  }
}

function swap(array, i, j) {
  const kept = array[i];
  array[i] = array[j];
  array[j] = kept;
}
