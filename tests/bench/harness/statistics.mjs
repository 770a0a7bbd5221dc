export function percentile(values, fraction) {
  const sorted = values.toSorted((left, right) => left - right);
  const place = (sorted.length - 1) * fraction;
  const below = sorted[Math.floor(place)];
  return below + (sorted[Math.ceil(place)] - below) * (place % 1);
}

export const median = (values) => percentile(values, 0.5);

/** Figures are rounded before any ratio is taken, so that a reader who divides them gets the same. */
export const rounded = (value) => Number(value.toFixed(value < 1000 ? 1 : 0));

/** The median and the quartiles of one measure, as they are printed. */
export function summaryOf(samples, measure = 'cpu') {
  const values = samples.map((sample) => sample[measure]);
  const [low, middle, high] = [0.25, 0.5, 0.75].map((fraction) => rounded(percentile(values, fraction)));
  return { low, middle, high };
}

export const figureOf = (samples, measure) => samples && summaryOf(samples, measure).middle;
