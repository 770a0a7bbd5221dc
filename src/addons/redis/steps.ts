/**
 * Lua that touches one key. It finds that key in `key` and its values in `args`, and must return something.
 *
 * While a cluster moves a slot, it refuses a command for several keys unless all exist on one node. A command for
 * one key always finds it. So all work is made of steps, which a single server runs in one script.
 */
export type Step = [body: string, key: string, ...values: (string | number)[]];

/** Sets `now` in a step. Redis's clock is the only one on which all processes agree. */
export const NOW = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)`;

const RUN = `
local results, at, skipTo = {}, 1, 1
for index, key in ipairs(KEYS) do
  local body, rest, last = bodies[tonumber(ARGV[at])], tonumber(ARGV[at + 1]), at + 2 + ARGV[at + 2]
  results[index] = index >= skipTo and body(key, { unpack(ARGV, at + 3, last) }) or false
  if rest > 0 and (results[index] or 0) > 0 then skipTo = index + rest + 1 end
  at = last + 1
end
return results`;

/** One script that answers with the result of each step. A result above 0 ends its series, and the rest give `null`. */
export function toScript(allSeries: Step[][]): [script: string, keys: string[], values: (string | number)[]] {
  const bodies: string[] = [];
  const keys: string[] = [];
  const values: (string | number)[] = [];
  for (const series of allSeries) {
    let rest = series.length;
    for (const [body, key, ...args] of series) {
      if (!bodies.includes(body)) bodies.push(body);
      keys.push(key);
      values.push(bodies.indexOf(body) + 1, --rest, args.length, ...args);
    }
  }
  const functions = bodies.map((body) => `function(key, args) ${body}\nend`);
  return [`local bodies = { ${functions.join(',\n')} }${RUN}`, keys, values];
}
