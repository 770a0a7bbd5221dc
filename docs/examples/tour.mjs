// `npm start` tours the client against a local server. `npm start -- <url>` fetches that URL instead.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import rezo, { Rezo } from 'rezo';
import { startServer } from './servers/tour.mjs';

async function tour(baseURL) {
  // `proxy: false` keeps the tour local, whatever proxy the environment names.
  const client = new Rezo({ baseURL, proxy: false });

  console.log('1. A login whose cookie crosses a redirect');
  const login = await client.post('/login', { name: 'Ada' });
  console.log(`   Logged in as ${login.data.name}, at ${login.finalUrl}`);

  console.log('\n2. A 503, retried');
  const report = await client.get('/report', { retry: { limit: 3, delay: 200 } });
  console.log(`   Got "${report.data.state}" on attempt ${report.attempts}`);

  console.log('\n3. A 429, waited out for as long as Retry-After asks');
  const started = Date.now();
  const search = await client.get('/search', { waitOnStatus: true });
  console.log(`   Got ${search.data.results} results after ${Date.now() - started} ms`);

  console.log("\n4. A child client, with its parent's cookies and a header of its own");
  const child = client.extend({ headers: { 'X-Team': 'engines' } });
  const { data: asChild } = await child.get('/me');
  const { data: asParent } = await client.get('/me');
  console.log(
    `   The child is ${asChild.name} of team ${asChild.team}; the parent has team ${asParent.team}`,
  );

  console.log('\n5. A download that survives a cut connection');
  const folder = await mkdtemp(join(tmpdir(), 'rezo-tour-'));
  try {
    const { data: checksum } = await client.get('/archive.sha256');
    const file = await client
      .download('/archive', join(folder, 'archive.bin'), {
        retry: { delay: 200, onRetry: (error) => console.log(`   Cut off: ${error.message}`) },
        checksum: { expected: checksum },
        maxRate: 1_000_000,
      })
      .on('progress', drawBar);
    console.log(`   Saved ${file.size} bytes in ${file.attempts} attempts, and the checksum holds`);
  } finally {
    await rm(folder, { recursive: true });
  }
}

function drawBar({ progress, rate }) {
  const bar = '█'.repeat(Math.round(progress * 30)).padEnd(30, '░');
  console.log(`   ${bar} ${Math.floor(progress * 100)}%${rate ? `, ${Math.round(rate / 1000)} kB/s` : ''}`);
}

async function show(url) {
  try {
    const response = await rezo.get(url, { responseType: 'text', validateStatus: null, timeout: 30_000 });
    const phases = Object.entries(response.timings)
      .filter(([phase, time]) => phase !== 'total' && time > 0)
      .map(([phase, time]) => `, ${phase} ${time.toFixed(1)} ms`);
    console.log(`${response.status} ${response.statusText}`);
    console.log(`${response.duration} ms in all${phases.join('')}\n`);
    console.log(response.data);
  } catch (error) {
    console.error(`Could not fetch ${url}: ${error.message} (${error.code})`);
    if (error.suggestion) console.error(error.suggestion);
    process.exitCode = 1;
  }
}

const [url] = process.argv.slice(2);
if (url === undefined) {
  const server = await startServer();
  await tour(server.url).finally(server.close);
} else {
  await show(url);
}
