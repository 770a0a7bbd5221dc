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
local results, at = {}, 2
for index, key in ipairs(KEYS) do
  local body, last = bodies[tonumber(ARGV[at])], at + 1 + ARGV[at + 1]
  results[index] = body(key, { unpack(ARGV, at + 2, last) }) or false
  if ARGV[1] == 'stop' and results[index] > 0 then break end
  at = last + 1
end
return results`;

/** One script that answers with the result of each step. If it `stops`, it does so at the first result above 0. */
export function toScript(
  steps: Step[],
  stops: boolean,
): [script: string, keys: string[], values: (string | number)[]] {
  const bodies = [...new Set(steps.map(([body]) => body))];
  const functions = bodies.map((body) => `function(key, args) ${body}\nend`);
  const values = steps.flatMap(([body, , ...args]) => [bodies.indexOf(body) + 1, args.length, ...args]);
  return [
    `local bodies = { ${functions.join(',\n')} }${RUN}`,
    steps.map(([, key]) => key),
    [stops ? 'stop' : 'all', ...values],
  ];
}
