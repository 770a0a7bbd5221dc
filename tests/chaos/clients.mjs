// The clients that calls share: one for each listed feature, with and without a cache and an interceptor.
import rezo from 'rezo';
import { awsSigV4, digest, oauth2 } from 'rezo/auth';
import { fileCache } from 'rezo/disk';
import { breaker, guard, idempotency } from 'rezo/features';
import { mock } from 'rezo/testing';

const FEATURES = {
  guard: () => guard({ allow: ['127.0.0.1'], trustProxy: true }),
  breaker: () => breaker({ failureRatio: 0.3, minRequests: 3, window: 2000, cooldown: 20 }),
  idempotency: () => idempotency(),
  digest: () => digest({ username: 'ada', password: 'secret' }),
  oauth2: ({ token }) =>
    oauth2({ tokenUrl: `http://127.0.0.1:${token[0]}`, clientId: 'app', clientSecret: 'secret' }),
  awsSigV4: () =>
    awsSigV4({
      region: 'eu-west-1',
      service: 's3',
      credentials: { accessKeyId: 'ID', secretAccessKey: 'secret' },
    }),
};

/** The clients with these features share one small cache on disk. */
const ON_DISK = ['idempotency', 'breaker'];

/** The origin gives each tenant other content, whatever else the request has. */
const byTenant = ({ headers }) => headers['x-tenant-id'] ?? '';

/** Gives a function from a case to its client, and one that closes them all. */
export function makeClients(ports, folder) {
  const clients = new Map();
  const passing = mock().any(/./, { passThrough: true });
  const closeAll = () =>
    Promise.all([...clients.values()].map(({ plain }) => plain.close({ timeout: Infinity })));
  const clientFor = ({ feature, cache, unwraps }) => {
    // A mock lists every call, which a soak would take for a leak.
    passing.calls.length = 0;
    const key = `${feature} ${Boolean(cache)}`;
    if (!clients.has(key)) {
      const features = [feature && FEATURES[feature](ports)];
      if (feature === 'guard') features.push(passing);
      const store = cache && ON_DISK.includes(feature) ? fileCache(folder, { maxSize: 2 ** 20 }) : undefined;
      const plain = rezo.create({
        ...(feature && { features }),
        ...(cache && {
          cache: { maxEntries: 100, store, key: feature && feature !== 'breaker' ? byTenant : undefined },
        }),
      });
      const unwrapping = plain.extend();
      unwrapping.interceptors.response.use((response) => response.data);
      clients.set(key, { plain, unwrapping });
    }
    return clients.get(key)[unwraps ? 'unwrapping' : 'plain'];
  };
  return { clientFor, closeAll };
}
