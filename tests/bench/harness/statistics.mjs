export function percentile(values, fraction) {
  const sorted = values.toSorted((left, right) => left - right);
  const place = (sorted.length - 1) * fraction;
  const below = sorted[Math.floor(place)];
  return below + (sorted[Math.ceil(place)] - below) * (place % 1);
}

export const median = (values) => percentile(values, 0.5);

export const medianOf = (samples, measure) => median(samples.map((sample) => sample[measure]));

/** How many times as much `other` cost as `own`, within each round, where both met the same machine. */
export const advantages = (own, other, measure = 'cpu') =>
  own.map((sample, round) => other[round][measure] / sample[measure]);
