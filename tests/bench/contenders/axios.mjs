import axios from 'axios';

export function prepare({ url, method, data }) {
  return () => axios.request({ url, method, data });
}
