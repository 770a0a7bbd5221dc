import rezo, { CookieJar, isRezoError, Rezo, RezoFormData } from 'rezo';
import type {
  CacheOptions,
  CacheStats,
  Cookie,
  CookieJarOptions,
  RetryOptions,
  RezoInstance,
  RezoRequestConfig,
  RezoResponse,
  Timings,
} from 'rezo';
import { same } from './same.cjs';

const retry: RetryOptions = { limit: 2, condition: (error) => error.isTimeout === true };
const rules: CookieJarOptions<undefined> = { limits: { total: 10 } };
const client: RezoInstance = rezo.create({ retry, jar: new CookieJar(rules), proxy: 'socks5://localhost' });

export async function calls(config: RezoRequestConfig) {
  const responses = [
    await rezo<number>(new URL('http://localhost'), config),
    await rezo.get<number>('/', { responseType: 'buffer' }),
    await client.extend().postJson<number>('/', {}),
    await new Rezo().post<number>('/', new RezoFormData()),
  ];
  const [{ data, finalUrl, timings, cookies }] = responses;
  same<[typeof data, typeof timings, typeof cookies.array], [number, Timings, Cookie[]]>(true);
  same<typeof finalUrl, string>(true);
}

export class Api extends Rezo {
  override async get<T>(url: string, config?: RezoRequestConfig): Promise<RezoResponse<T>> {
    return super.get<T>(`/v1${url}`, config);
  }
}

export async function typedBySchema() {
  const schema = { '~standard': { validate: (value: unknown) => ({ value: { id: Number(value) } }) } };
  const { data } = await client.get('/', { schema });
  same<typeof data, { id: number }>(true);
}

const cacheOptions: CacheOptions = { maxEntries: 10, ttl: 1000, store: new Map<string, string>() };
const tagging = rezo.create({ cache: { tags: ['a'], key: ({ headers }) => headers.authorization ?? '' } });
void tagging.post('/', {}, { cache: { mode: 'reload', methods: ['POST'], key: ({ url }) => url } });
void tagging.invalidateCache({ tags: ['a'] });
export const cacheStats: CacheStats = new Rezo({ cache: cacheOptions }).getCacheStats();
void rezo.create({ cache: true }).extend({ cache: false }).get('/', { cache: 'reload' });

export function reasonOf(error: unknown) {
  if (!isRezoError(error)) return;
  same<[typeof error.detail, typeof error.timings], [string | undefined, Timings | undefined]>(true);
}
