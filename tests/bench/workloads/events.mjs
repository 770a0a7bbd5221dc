const COUNT = 1000;
const eventOf = (_, id) =>
  `id: ${id}\nevent: price\ndata: ${JSON.stringify({ symbol: 'ACME', cents: id, currency: 'EUR' })}\n\n`;

export const title = 'Stream of 1,000 events';
export const inFlight = 4;
export const note =
  'The figure is for a whole response, sent without pauses, with the JSON of each event parsed. ' +
  "rezo uses `events()`, and the others eventsource-parser's callbacks.";
export const request = { method: 'GET', path: '/prices', events: true };
export const site = {
  files: { prices: Array.from({ length: COUNT }, eventOf).join('') },
  locations: 'location = /prices { default_type text/event-stream; }',
};
export const isCorrect = ({ status = 200, data }) =>
  status === 200 && data.count === COUNT && data.sum === (COUNT * (COUNT - 1)) / 2;
