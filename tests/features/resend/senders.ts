import rezo from 'rezo';
import { adapters } from '../../support/adapters';
import { serve } from '../../support/server';

/** An adapter as a user might write one: `Headers` for headers, and no status validation unless asked. */
async function ownAdapter(config) {
  const reply = await fetch(config.url, { method: config.method.toUpperCase(), body: config.data });
  const { status, statusText, headers } = reply;
  const response = { status, statusText, headers, data: await reply.text(), config };
  if (!config.validateStatus || config.validateStatus(status)) return response;
  throw new rezo.AxiosError(
    `Request failed with status code ${status}`,
    undefined,
    config,
    {},
    response as any,
  );
}

/** Layers must behave alike over each of these. */
export const senders: [string, any][] = [
  ...adapters.map((name): [string, string] => [name, name]),
  ["a user's own adapter", ownAdapter],
];

export type Reply = number | [status: number, headers: Record<string, string>, body?: string];

/** Gives the replies in turn, the last one for good, and notes when each request came. */
export async function script(...replies: Reply[]) {
  const times: number[] = [];
  const server = await serve((_request, response) => {
    const reply = replies[Math.min(times.length, replies.length - 1)];
    const [status, headers, body] = typeof reply === 'number' ? [reply] : reply;
    times.push(performance.now());
    response.writeHead(status, headers).end(body ?? `{"reply":${times.length}}`);
  });
  return Object.assign(server, { gap: (index = 0) => times[index + 1] - times[index] });
}
