// Prints what each adapter gets, with the environment's proxy and without. The test counts at its proxy.
import { readFileSync } from 'node:fs';
import https from 'node:https';
import rezo from 'rezo';

const { ORIGINS, ADAPTERS, AUTHORITY } = process.env;
// curl does not read the runtime's extra authorities.
https.globalAgent.options.ca = readFileSync(AUTHORITY, 'utf8');
const results = [];
for (const adapter of ADAPTERS.split(' ')) {
  const origin = JSON.parse(ORIGINS)[adapter === 'http2' ? 1 : 0];
  // Each request then has a connection of its own, which the proxy can count.
  const headers = adapter === 'http2' ? {} : { Connection: 'close' };
  for (const proxy of [undefined, false])
    results.push(
      await rezo.get(origin, { adapter, proxy, headers }).then(
        ({ status }) => status,
        ({ code }) => code,
      ),
    );
}
console.log(results.join(' '));
