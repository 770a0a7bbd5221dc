const COUNT = 1000;
const eventOf = (_, id) =>
  `id: ${id}\nevent: price\ndata: ${JSON.stringify({ symbol: 'ACME', cents: id, currency: 'EUR' })}\n\n`;

export const title = '1,000 events in a loop';
export const inFlight = 4;
export const note =
  'The figure is for a whole response, sent without pauses, with the JSON of each event parsed. ' +
  'Each reads them with `for await`: rezo from `events()`, and the others from an async generator around eventsource-parser.';
export const request = { method: 'GET', path: '/prices', events: 'loop' };
export const site = {
  files: { prices: Array.from({ length: COUNT }, eventOf).join('') },
  locations: 'location = /prices { default_type text/event-stream; }',
};
export const isCorrect = ({ status = 200, data }) =>
  status === 200 && data.count === COUNT && data.sum === (COUNT * (COUNT - 1)) / 2;
