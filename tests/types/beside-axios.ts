// rezo and the real axios in one program, as when a dependency is typed against axios.
import axios from 'axios';
import type * as Real from 'axios';
import { setupCache } from 'axios-cache-interceptor';
import { wrapper } from 'axios-cookiejar-support';
import axiosRetry from 'axios-retry';
import rezo from 'rezo';
import type * as Ours from 'rezo';

const annotated: Ours.AxiosInstance = rezo.create();
export const instances: Real.AxiosInstance[] = [rezo, rezo.create(), rezo.extend(), annotated];
export const whole: Real.AxiosStatic = rezo;
export const client: InstanceType<typeof axios.Axios> = new rezo.Rezo();
export const theirs: Ours.AxiosInstance = axios.create();
axiosRetry(rezo);
wrapper(rezo.create());
setupCache(rezo.create());

type Theirs = [
  Real.AxiosRequestConfig,
  Real.InternalAxiosRequestConfig,
  Real.CreateAxiosDefaults,
  Real.AxiosResponse<number>,
  Real.AxiosError<number>,
  Real.AxiosRequestHeaders,
  Real.AxiosAdapter,
  Real.CancelTokenSource,
];
type Mine = [
  Ours.AxiosRequestConfig,
  Ours.InternalAxiosRequestConfig,
  Ours.CreateAxiosDefaults,
  Ours.AxiosResponse<number>,
  Ours.AxiosError<number>,
  Ours.AxiosRequestHeaders,
  Ours.AxiosAdapter,
  Ours.CancelTokenSource,
];
export const inwards = (values: Theirs): Mine => values;
export const outwards = (values: Mine): Theirs => values;
export const send = (config: Real.AxiosRequestConfig): Promise<Real.AxiosResponse<number>> =>
  rezo.request<number>(config);

// Optional members pass either way even when one side lacks them, so their names are checked too.
type Covers<Names, Wanted extends Names> = Wanted;
export type Members = [
  Covers<keyof Ours.AxiosRequestConfig, Exclude<keyof Real.AxiosRequestConfig, 'axios-retry'>>,
  Covers<keyof Ours.AxiosResponse, keyof Real.AxiosResponse>,
  Covers<keyof Ours.AxiosError, keyof Real.AxiosError>,
  Covers<keyof Ours.TransitionalOptions, keyof Real.TransitionalOptions>,
];
