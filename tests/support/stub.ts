/** A user's own adapter that answers 200 without a network, and keeps the configs it was given. */
export function stubAdapter(data: unknown = '') {
  const configs = [];
  const adapter = async (config) => {
    configs.push(config);
    return { status: 200, statusText: 'OK', headers: {}, data, config };
  };
  return Object.assign(adapter, { configs });
}
