// Source text for a worker that stands in for a browser of 2018.

export const FORGET_NEWER_APIS = `{
  const TypedArray = Object.getPrototypeOf(Uint8Array);
  for (const [owner, names] of [
    [Object, 'hasOwn fromEntries groupBy'],
    [Array, 'fromAsync'],
    [Array.prototype, 'at flat flatMap findLast findLastIndex toReversed toSorted toSpliced with'],
    [TypedArray.prototype, 'at findLast findLastIndex toReversed toSorted with'],
    [String.prototype, 'at matchAll replaceAll trimStart trimEnd isWellFormed toWellFormed'],
    [Symbol.prototype, 'description'],
    [Promise, 'allSettled any try withResolvers'],
    [Object.getPrototypeOf(Object.getPrototypeOf([].keys())), 'map filter find some every forEach toArray'],
    [URL, 'canParse parse'],
    [URLSearchParams.prototype, 'size'],
    [AbortSignal, 'abort any timeout'],
    [AbortSignal.prototype, 'reason throwIfAborted'],
    [Blob.prototype, 'arrayBuffer bytes stream text'],
    [Headers.prototype, 'getSetCookie'],
    [ReadableStream.prototype, 'values'],
    [Object.getPrototypeOf(crypto), 'randomUUID'],
  ])
    for (const name of names.split(' ')) delete owner[name];
  delete ReadableStream.prototype[Symbol.asyncIterator];
  const globals = \`globalThis AggregateError BigInt FinalizationRegistry Iterator WeakRef queueMicrotask
    reportError structuredClone TextDecoderStream TransformStream WritableStream\`;
  for (const name of globals.split(/\\s+/))
    for (let owner = self; owner; owner = Object.getPrototypeOf(owner)) delete owner[name];
}`;

/** A function that makes the same calls with the default client and with the core, on both adapters. */
export const AGED_CALLS = `async ({ main, core, features }, baseURL) => {
  const outcomes = [];
  const listed = ['cache', 'queue', 'retry', 'timeouts', 'transfers'].map((name) => features[name]());
  for (const adapter of ['xhr', 'fetch']) {
    for (const client of [
      main.create({ adapter, baseURL, features: [features.cache()] }),
      core.create({ adapter, baseURL, features: listed }),
    ]) {
      const failureOf = (call) => call.then(() => Promise.reject(new Error('It resolved')), (error) => error);
      const missing = await failureOf(client.get('reply?status=404&api_key=s3cret', { cache: false }));
      const controller = new AbortController();
      setTimeout(() => controller.abort(), 20);
      const cancelled = await failureOf(client.get('stall', { signal: controller.signal }));
      const late = await failureOf(client.get('stall', { timeouts: { total: 20 }, retry: false }));
      let attempts = 1;
      const retry = { limit: 1, delay: 1, onRetry: () => void attempts++ };
      await failureOf(client.get('reply?status=503', { retry }));
      const fresh = () => client.get('reply?text=a&h-cache-control=max-age%3D60', { withCredentials: false });
      await fresh();
      const lines = [];
      for await (const line of client.jsonLines('reply?text=1%0A2', { cache: false })) lines.push(line);
      const headers = { 'Content-Type': 'application/x-www-form-urlencoded' };
      outcomes.push({
        get: (await client.get('reply', { params: { text: '[1]' } })).data,
        form: (await client.post('echo', { a: [1] }, { headers, formSerializer: { indexes: true } })).data.body,
        failure: [missing.code, missing.toJSON().status, missing.message.includes('s3cret')],
        cancelled: cancelled.code,
        total: /20ms/.test(late.message),
        attempts,
        cached: (await fresh()).fromCache,
        lines,
      });
    }
  }
  return outcomes;
}`;
