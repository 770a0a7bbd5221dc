// Prints an exchange rate. When the server cannot be reached, it prints the last one, and says how old that is.
// Run: node docs/examples/offline-cli.mjs [currency]
import rezo from 'rezo';
import { fileCache } from 'rezo/disk';
import { startRates } from './servers/rates.mjs';

const [currency = 'EUR'] = process.argv.slice(2);
const FRESH_SECONDS = Number(process.env.RATES_FRESH_SECONDS ?? 5); // Short, so that the demo soon goes stale.
const WEEK = 7 * 24 * 3600 * 1000;

function openStore() {
  try {
    // A tool that you install should use a folder under the user's own cache folder.
    return fileCache('.cache/rates');
  } catch (error) {
    console.error(`Warning: nothing is saved for offline use. ${error.message}`);
    return undefined;
  }
}

const api = rezo.create({
  baseURL: process.env.RATES_URL ?? (await startRates()),
  timeout: 3000, // Not `timeouts.total`, which ends the call without the saved copy.
  cache: {
    store: openStore(),
    maxAge: FRESH_SECONDS * 1000, // A copy this young needs no request.
    staleIfError: WEEK, // An older one is used only in an outage.
  },
});

function ago(seconds) {
  const units = Object.entries({ day: 86_400, hour: 3600, minute: 60 });
  const [unit, length] = units.find(([, size]) => seconds >= size) ?? ['second', 1];
  return new Intl.RelativeTimeFormat('en').format(-Math.floor(seconds / length), unit);
}

try {
  const { data, headers, fromCache } = await api.get('/rates/{currency}', { pathParams: { currency } });
  // A Wi-Fi login page also comes with status 200.
  if (typeof data?.rate !== 'number') {
    await api.invalidateCache(api.getUri({ url: '/rates/{currency}', pathParams: { currency } }));
    throw new Error('The answer holds no rate');
  }
  // The warning goes to stderr, so that a script can still read the result.
  const age = Number(headers.age);
  if (fromCache && age >= FRESH_SECONDS)
    console.error(`Warning: this rate is stale. It is from ${ago(age)}.`);
  console.log(`1 USD = ${data.rate} ${currency}`);
} catch (error) {
  console.error(`No rate for ${currency}: ${error.detail ?? error.message}`);
  process.exitCode = 1;
} finally {
  await api.close(); // Waits until the cache is written.
}
