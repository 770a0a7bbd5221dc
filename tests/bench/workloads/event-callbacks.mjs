import { request as inLoop } from './events.mjs';

export { inFlight, isCorrect, site } from './events.mjs';
export const title = '1,000 events by callback';
export const note = "Every client, rezo too, feeds its response stream to eventsource-parser's callback.";
export const request = { ...inLoop, events: 'callback' };
