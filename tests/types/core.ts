// Nothing here may import `rezo`: its typings add every option to the config that the two share.
import axios, { Axios, type AxiosInstance, type AxiosResponse, isAxiosError } from 'rezo/core';
import {
  bodyOptions,
  cache,
  checksum,
  close,
  cookies,
  destroy,
  errorDetails,
  defineFeature,
  extend,
  type Feature,
  queue,
  retry,
  transfers,
} from 'rezo/features';

const signing: Feature = defineFeature({
  name: 'signing',
  async layer(config, next) {
    config.headers.set('X-Call', '1');
    return next(config);
  },
  hop(request, next) {
    if (request.method === 'DELETE') return { status: 403, body: 'No' };
    return next({ ...request, headers: { ...request.headers, 'X-Signed': request.url } });
  },
});

declare const isWanted: boolean;
export const api = axios.create({
  baseURL: '/',
  features: [retry({ limit: 2 }), isWanted && cache(), signing],
});

export async function aListedFeatureBringsItsTypes(): Promise<void> {
  const response: AxiosResponse<{ id: number }> = await api.get<{ id: number }>('/', { retry: 3 });
  const attempts: number | undefined = response.attempts;
  await api({ url: '/', retry: { limit: attempts }, cache: 'reload' });
  await api.clearCache();
  api.defaults.retry = false;
  axios.create({ features: [retry()], retry: 2 });
  await axios.create({ features: [bodyOptions()] }).postJson('/', {}, { contentType: 'a/b' });
  await axios.create({ features: [transfers(), retry()] }).download('/', 'file', { retry: 1 });
  // In a list, one that brings less must not hide one that brings more.
  const features = [checksum(), transfers(), errorDetails(), destroy(), retry(), signing];
  axios.create({ features }).stream('/', { retry: 1 });
  // @ts-expect-error: not a value of the option
  await api.get('/', { retry: 'often' });
  // @ts-expect-error: a limit is a number
  retry({ limit: 'two' });
}

export async function anUnlistedOneDoesNot(): Promise<void> {
  // @ts-expect-error: queue() is not listed
  await api.get('/', { queue: false });
  // @ts-expect-error: cookies() is not listed
  api.getCookies();
  // @ts-expect-error: the core has no such option
  await axios.get('/', { retry: 1 });
  // @ts-expect-error: nor has its child
  axios.create({ retry: 1 });
  // @ts-expect-error: retry() is not listed
  axios.create({ features: [cache()], retry: 1 });
  // @ts-expect-error: cache() is not listed
  await axios.create().clearCache();
}

export async function childrenInherit(): Promise<void> {
  const child = api.create({ features: [cookies(), queue(), extend()] }).create({ retry: 1 });
  await child.extend({ retry: 1 }).get('/', { retry: 1, jar: false, priority: 1 });
  await child.clearCache();
  child.queue?.pause();
}

export const clients: AxiosInstance[] = [
  axios,
  axios.create(),
  api,
  api.create({ features: [bodyOptions(), transfers()] }),
];
export const bare: Axios = new Axios({ features: [retry()] });
export const withOwnKey: AxiosInstance = axios.create({ features: ['dark-mode'] });
export const statusOf = (error: unknown): number | undefined =>
  isAxiosError(error) ? error.status : undefined;

export const closed: Promise<void> = axios.create({ features: [close()] }).close({ timeout: 1 });
