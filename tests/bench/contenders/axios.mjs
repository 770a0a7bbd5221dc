import axios from 'axios';
import { callOf, callWithPlugins } from '../harness/axios-calls.mjs';

export async function prepare(request) {
  if (!request.cookies && !request.instance) return callOf(axios, request);
  // The agent under axios-cookiejar-support, used directly, which is the way to have both a jar and keep-alive.
  const { HttpCookieAgent } = await import('http-cookie-agent/http');
  const create = (jar) =>
    axios.create({ httpAgent: new HttpCookieAgent({ cookies: { jar }, keepAlive: true }) });
  return callWithPlugins(create, request);
}
