// The floor for any client on undici: its lowest API, with the headers and the JSON parsed.
import { getGlobalDispatcher } from 'undici';

export function prepare({ workload, url, method, headers }) {
  if (workload !== 'get-json') return undefined;
  const { origin, pathname: path } = new URL(url);
  const dispatcher = getGlobalDispatcher();

  return () =>
    new Promise((resolve, reject) => {
      const chunks = [];
      const response = { status: 0, headers: undefined, data: undefined };
      const handler = {
        // undici knows a handler of this kind by this method.
        onRequestStart() {},
        onResponseStart(_controller, status, received) {
          response.status = status;
          response.headers = received;
        },
        onResponseData: (_controller, chunk) => void chunks.push(chunk),
        onResponseEnd() {
          response.data = JSON.parse(Buffer.concat(chunks).toString());
          resolve(response);
        },
        onResponseError: (_controller, error) => reject(error),
      };
      dispatcher.dispatch({ origin, path, method, headers }, handler);
    });
}
