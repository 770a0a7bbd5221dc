/** @jest-environment jsdom */
const rezo = require('rezo');
const tour = require('./tour.cjs');

const servers = JSON.parse(process.env.SERVERS);

test('the tour', async () => {
  expect(await tour.basics(rezo, servers)).toEqual(JSON.parse(process.env.EXPECTED));
}, 60_000);

test('requests go through the XMLHttpRequest of the page', async () => {
  expect((await rezo.get(servers.origin)).request).toBeInstanceOf(XMLHttpRequest);
}, 60_000);

test('the Node build decodes a charset, though the page has no TextDecoder', async () => {
  const { data } = await require('rezo/dist/node/axios.cjs').get(`${servers.origin}/korean`, {
    adapter: 'http',
  });

  expect(data).toBe('똠방각하');
}, 60_000);
