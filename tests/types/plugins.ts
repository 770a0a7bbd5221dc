// The plugins' own typings, and a program's augmentations, against whichever package is installed as axios.
import axios, { type AxiosInstance, type AxiosRequestConfig } from 'axios';
import { createAuthRefresh, type AxiosAuthRefreshRequestConfig } from 'axios-auth-refresh';
import { setupCache } from 'axios-cache-interceptor';
import { wrapper } from 'axios-cookiejar-support';
import MockAdapter from 'axios-mock-adapter';
import axiosRetry from 'axios-retry';
import { CookieJar } from 'tough-cookie';
import { same } from './same.cjs';

declare module 'axios' {
  interface AxiosRequestConfig {
    traceId?: string;
  }
  interface AxiosResponse {
    elapsed?: number;
  }
  interface AxiosInstance {
    login(): void;
    head<T>(url: string): Promise<T>;
  }
}

const client = axios.create({ traceId: 'a', 'axios-retry': { retries: 1 } });
client.login();
axiosRetry(client, { retryCondition: (error) => error.response?.status === 503 });
createAuthRefresh(client, async () => {});
new MockAdapter(client).onGet('/').reply((config) => [200, config.url]);
same<AxiosRequestConfig['traceId'], string | undefined>(true);

export async function calls(skipping: AxiosAuthRefreshRequestConfig) {
  const response = await client.get('/', { traceId: 'b', 'axios-retry': { retries: 2 } });
  same<typeof response.elapsed, number | undefined>(true);
  same<typeof response.config.traceId, string | undefined>(true);
  const unwrapped = await client.head<number>('/');
  same<typeof unwrapped, number>(true);
  await client(skipping);
  await wrapper(client).get('/', { jar: new CookieJar() });

  const cached = setupCache(client, { ttl: 1 });
  const hit = await cached.get('/', { cache: { ttl: 2 }, id: 'home' });
  same<typeof hit.cached, boolean>(true);
  return cached satisfies AxiosInstance;
}
