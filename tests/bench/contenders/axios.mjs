import axios from 'axios';
import { callOf, callWithPlugins, HTTP2 } from '../harness/axios-calls.mjs';
import { eventReader } from '../harness/bodies.mjs';

export async function prepare(request) {
  if (request.form) return uploadOf(request, (await import('form-data')).default);
  if (request.events) return streamOf(request, await eventReader(request.events));
  if (request.http2) return callOf(axios.create(HTTP2), request);
  if (request.cache) {
    const { setupCache } = await import('axios-cache-interceptor');
    return callOf(setupCache(axios.create()), request);
  }
  if (!request.cookies && !request.instance) return callOf(axios, request);
  // The agent under axios-cookiejar-support, used directly, which is the way to have both a jar and keep-alive.
  const { HttpCookieAgent } = await import('http-cookie-agent/http');
  const create = (jar) =>
    axios.create({ httpAgent: new HttpCookieAgent({ cookies: { jar }, keepAlive: true }) });
  return callWithPlugins(create, request);
}

/** axios's manual gives the form-data package for Node. It takes a Buffer, and so spares axios the reading of a Blob. */
const uploadOf =
  ({ url, form: { fields, file } }, Form) =>
  () => {
    const form = new Form();
    for (const [name, value] of Object.entries(fields)) form.append(name, value);
    form.append('file', file, 'report.txt');
    return axios.post(url, form);
  };

const streamOf =
  ({ url }, readEvents) =>
  async () => {
    const { status, data } = await axios.get(url, { responseType: 'stream' });
    return { status, data: await readEvents(data) };
  };
