const fetch = async () => new Response('mocked');

if (process.env.WHEN === 'before') globalThis.fetch = fetch;
const { default: rezo } = await import('rezo');
globalThis.fetch = fetch;
console.log((await rezo.get(process.env.ORIGIN, { adapter: 'fetch' })).data);
