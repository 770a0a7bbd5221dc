import axios = require('axios');
import { same } from './same.cjs';

export async function load(config: axios.AxiosRequestConfig): Promise<axios.AxiosResponse<number>> {
  const called = await axios<number>('/', config);
  same<typeof called.data, number>(true);
  return axios.delete<number>('/');
}

export const instances: axios.AxiosInstance[] = [axios, axios.create()];
export const whole: axios.AxiosStatic = axios;
export const error: axios.AxiosError<string> = new axios.AxiosError<string>('failed');
export const source: axios.CancelTokenSource = axios.CancelToken.source();
