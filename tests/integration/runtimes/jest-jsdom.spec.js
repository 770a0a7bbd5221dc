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
