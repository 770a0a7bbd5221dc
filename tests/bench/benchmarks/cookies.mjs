// What a lookup costs as the jar fills with cookies of other domains. tough-cookie's jar is there to compare.
import { CookieJar } from 'rezo';
import * as tough from 'tough-cookie';

const SITE = 'https://www.example.com/account/orders';
const OWN = ['session=abc123', 'theme=dark', 'lang=en; Domain=example.com', 'cart=7', 'seen=1'];
const SIZES = [50, 50_000];
const ROUNDS = 15;
const LOOKUPS = 2000;

function fill(jar, others) {
  for (const line of OWN) jar.setCookieSync(`${line}; Path=/`, SITE);
  for (let index = 0; index < others; index++) {
    jar.setCookieSync(`c${index % 5}=1`, `https://site${Math.floor(index / 5)}.com/`);
  }
  const held = jar.toJSON().cookies.length;
  const sent = jar.getCookiesSync(SITE).length;
  if (held !== others + OWN.length || sent !== OWN.length) throw new Error(`Held ${held}, and sent ${sent}`);
  return jar;
}

/** Microseconds a lookup. */
function time(jar) {
  const start = performance.now();
  for (let count = 0; count < LOOKUPS; count++) jar.getCookieStringSync(SITE);
  return ((performance.now() - start) * 1000) / LOOKUPS;
}

export default function run() {
  const makers = {
    rezo: () => new CookieJar({ limits: { total: Infinity } }),
    'tough-cookie': () => new tough.CookieJar(),
  };
  const cases = Object.entries(makers).flatMap(([name, make]) =>
    SIZES.map((others) => ({ name, others, jar: fill(make(), others), samples: [] })),
  );
  // In turns, so that a busy moment falls on every case alike.
  for (let round = 0; round < ROUNDS; round++) for (const { jar, samples } of cases) samples.push(time(jar));

  console.log(`µs for the Cookie header of ${OWN.length} cookies, over ${ROUNDS} rounds of ${LOOKUPS}`);
  console.table(
    cases.map(({ name, others, samples }) => {
      const sorted = samples.toSorted((a, b) => a - b).map((sample) => Number(sample.toFixed(2)));
      return { jar: name, 'other cookies': others, median: sorted[ROUNDS >> 1], best: sorted[0] };
    }),
  );
}
