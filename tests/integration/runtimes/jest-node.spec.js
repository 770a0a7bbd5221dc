const rezo = require('rezo');
const tour = require('./tour.cjs');

test('the tour', async () => {
  expect(await tour.server(rezo, JSON.parse(process.env.SERVERS))).toEqual(JSON.parse(process.env.EXPECTED));
}, 60_000);

test('the package can be mocked automatically', async () => {
  const mocked = jest.createMockFromModule('rezo');
  mocked.get.mockResolvedValue({ data: 'mocked' });

  expect(await mocked.get('/users')).toEqual({ data: 'mocked' });
});
