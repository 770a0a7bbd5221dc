import ky from 'ky';
import { eventReader, formOf } from '../harness/bodies.mjs';
import { fetchDispatcher } from '../harness/dispatchers.mjs';

export async function prepare(request) {
  const { url, method, data, form, events, instance } = request;
  if (instance) return undefined;
  // The others have neither a timeout nor retries until asked.
  const options = { method, json: data, retry: 0, timeout: false };
  const dispatcher = await fetchDispatcher(request);
  if (dispatcher) options.dispatcher = dispatcher;
  const readEvents = events && (await eventReader(events));

  return async () => {
    const response = await ky(url, form ? { ...options, body: formOf(form) } : options);
    return { status: response.status, data: await (events ? readEvents(response.body) : response.json()) };
  };
}
