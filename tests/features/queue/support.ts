/** A user's own adapter whose requests stay in flight until the test answers them. */
export function heldAdapter() {
  const started = [];
  const open = new Map();
  const adapter = (config) =>
    new Promise((resolve) => {
      started.push(config.url);
      open.set(config.url, (status, headers) => resolve({ status, headers, data: '', config }));
    });
  const answer = async (url, status = 200, headers = {}) => {
    open.get(url)(status, headers);
    await settle();
  };
  return { adapter, started, answer };
}

/** Lets every promise that can settle do so. */
export const settle = () => new Promise((resolve) => setImmediate(resolve));

/** The least time that any `cap + 1` of these starts span. */
export const tightest = (times, cap) => Math.min(...times.slice(cap).map((time, at) => time - times[at]));
