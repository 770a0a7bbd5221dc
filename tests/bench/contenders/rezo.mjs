import rezo from 'rezo';

export function prepare({ url, method, data }) {
  return () => rezo.request({ url, method, data });
}
