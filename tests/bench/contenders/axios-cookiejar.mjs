// axios-cookiejar-support makes an agent for each request and refuses any other, so it cannot keep connections alive.
import axios from 'axios';
import { wrapper } from 'axios-cookiejar-support';
import { callWithPlugins } from '../harness/axios-calls.mjs';

export function prepare(request) {
  if (!request.cookies && !request.instance) return undefined;
  return callWithPlugins((jar) => wrapper(axios.create({ jar })), request);
}
