import { expect, test } from 'vitest';
import { seededRandom, type Random } from '../support/random';
import { attempt, libraries, same } from './compare';

// tests/core/ compares params, AxiosHeaders calls and formToJSON in the same way.

const KEYS = ['a', 'b', 'c d', ' e ', 'f[]', 'g{}', 'é', '0', 'h.i'];
const LEAVES = [0, 1.5, '', 'x y', 'é&=+', true, false, null, undefined, new Date(0)];

function value(random: Random, depth: number): unknown {
  if (depth === 0 || random.boolean(0.4)) return random.pick(LEAVES);
  return random.boolean()
    ? record(random, depth - 1)
    : random.array(random.integer(0, 3), () => value(random, depth - 1));
}

function record(random: Random, depth: number, keys = KEYS): object {
  return Object.fromEntries(
    random.array(random.integer(0, 4), () => [random.pick(keys), value(random, depth)]),
  );
}

function serializer(random: Random): object {
  const flag = () => random.pick([true, false, undefined]);
  return { dots: flag(), metaTokens: flag(), indexes: random.pick([true, false, null, undefined]) };
}

function agree(rounds: number, program: ($: any, random: Random) => unknown): void {
  for (let seed = 0; seed < rounds; seed++) {
    const [theirs, ours] = libraries.map(($) => attempt(() => program($, seededRandom(seed))));
    expect(theirs, `seed ${seed}`).not.toBeInstanceOf(Error);
    expect(ours, `seed ${seed}`).toEqual(theirs);
  }
}

test('mergeConfig gives the same config for any two', () => {
  const names =
    'url method data baseURL timeout params auth proxy env responseType paramsSerializer httpAgent socketPath withCredentials maxRedirects custom'.split(
      ' ',
    );
  const scalars = new Set(
    'url method baseURL timeout responseType socketPath withCredentials maxRedirects'.split(' '),
  );
  agree(2000, ($, random) => {
    const config = () =>
      Object.fromEntries(
        random
          .array(6, () => random.pick(names))
          .map((name) => [name, value(random, scalars.has(name) ? 0 : 3)]),
      );
    return { ...$.mergeConfig(config(), config()) };
  });
});

test('toFormData appends the same fields for any object', () => {
  agree(2000, ($, random) => [...$.toFormData(record(random, 3), new FormData(), serializer(random))]);
});

test('a visitor is called with the same values, keys and paths', () => {
  agree(500, ($, random) => {
    const calls = [];
    function visitor(this: unknown, ...given) {
      calls.push(given.slice(0, 3));
      return given[3].defaultVisitor.apply(this, given);
    }
    $.toFormData(record(random, 3), new FormData(), { visitor });
    return calls;
  });
});

test('default params and request params merge into the same query', () => {
  agree(1000, ($, random) =>
    $.create({ params: record(random, 2), paramsSerializer: serializer(random) }).getUri({
      url: '/',
      params: record(random, 2),
    }),
  );
});

same({
  'any headers, params and body go out alike': async ($, url) => {
    const random = seededRandom(1);
    const headers = () =>
      Object.fromEntries(
        random.array(2, () => [
          random.pick(['X-A', 'x-a', 'X-B', 'accept']),
          random.pick(['v', ' w ', 1, '', null, false, undefined, ['p', 'q']]),
        ]),
      );
    const configs = [];
    for (let round = 0; round < 150; round++) {
      const client = $.create({ headers: { common: headers(), post: headers(), ...headers() } });
      const type = random.pick([
        'application/json',
        'application/x-www-form-urlencoded',
        'multipart/form-data',
        undefined,
      ]);
      const { config } = await client(url, {
        method: random.pick(['post', 'put', 'patch']),
        headers: { ...headers(), 'Content-Type': type },
        params: record(random, 2),
        // form-data throws on the objects that a key ending in `[]` hands it.
        data: record(
          random,
          2,
          KEYS.filter((key) => key !== 'f[]'),
        ),
        formSerializer: serializer(random),
      });
      configs.push(config);
    }
    return configs;
  },
});
