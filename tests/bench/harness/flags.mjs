export function countOf(values, option) {
  if (values[option] === undefined) return undefined;
  if (!/^[1-9]\d*$/.test(values[option])) throw new Error(`--${option} must be a positive whole number`);
  return Number(values[option]);
}

export function namesOf(values, option, all) {
  const known = [...new Set(all)];
  const unknown = values[option]?.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`"${unknown}" is not among the ${option}s: ${known.join(', ')}`);
  return known.filter((name) => values[option]?.includes(name) ?? true);
}

/** The flags of every benchmark that times contenders in rounds. Each adds `rounds`, with its own default. */
export const RUN_FLAGS = {
  contender: { type: 'string', multiple: true },
  requests: { type: 'string' },
  'no-warm-up': { type: 'boolean' },
  profile: { type: 'boolean' },
  newest: { type: 'boolean' },
  save: { type: 'string' },
  from: { type: 'string' },
};

export const planOf = (values, warmUp) => ({
  rounds: countOf(values, 'rounds'),
  requests: countOf(values, 'requests'),
  warmUp: !values['no-warm-up'] && warmUp,
});
