// A program written against version 1.22.0. It covers what running the manual cannot: the difference between a
// method and a property, setters, and the inference of type arguments.
import rezo, { Axios, CookieJar, Rezo, RezoError, RezoQueue } from 'rezo';
import type {
  AxiosInstance,
  CookieJarLike,
  Middleware,
  RezoInstance,
  RezoResponse,
  StandardSchema,
} from 'rezo';
import http, { Rezo as HttpRezo } from 'rezo/adapters/http';

type Same<A, B> = (<G>() => G extends A ? 1 : 0) extends <G>() => G extends B ? 1 : 0 ? true : false;
declare function typeOf<Actual>(value: Actual): {
  is<Expected>(...wrong: Same<Actual, Expected> extends true ? [] : [never]): void;
};
type Arguments<Name extends keyof Rezo> = Rezo[Name] extends (...args: infer List) => unknown ? List : never;

export class Subclass extends Rezo {
  constructor() {
    super({ retry: 2, jar: true, cache: { ttl: 1 } });
  }
  override setCookies(...args: Arguments<'setCookies'>) {
    return super.setCookies(...args);
  }
  override getCookies(...args: Arguments<'getCookies'>) {
    return super.getCookies(...args);
  }
  override clearCookies(...args: Arguments<'clearCookies'>) {
    return super.clearCookies(...args);
  }
  override saveCookies(...args: Arguments<'saveCookies'>) {
    return super.saveCookies(...args);
  }
  override clearCache(...args: Arguments<'clearCache'>) {
    return super.clearCache(...args);
  }
  override invalidateCache(...args: Arguments<'invalidateCache'>) {
    return super.invalidateCache(...args);
  }
  override getCacheStats(...args: Arguments<'getCacheStats'>) {
    return super.getCacheStats(...args);
  }
  override stream(...args: Arguments<'stream'>) {
    return super.stream(...args);
  }
  override download(...args: Arguments<'download'>) {
    return super.download(...args);
  }
  override upload(...args: Arguments<'upload'>) {
    return super.upload(...args);
  }
  override events(...args: Arguments<'events'>) {
    return super.events(...args);
  }
  override extend(...args: Arguments<'extend'>) {
    return super.extend(...args);
  }
  override destroy(...args: Arguments<'destroy'>) {
    return super.destroy(...args);
  }
  override use(middleware: Middleware) {
    return super.use(middleware);
  }
  override jsonLines<Line>(url: string | URL) {
    return super.jsonLines<Line>(url);
  }
  override paginate<Item>(url: string | URL) {
    return super.paginate<Item>(url);
  }
  override get sessionId() {
    return `traced-${super.sessionId}`;
  }
  override get queue() {
    return super.queue;
  }
  override get proxyManager() {
    return super.proxyManager;
  }
  override get jar() {
    return super.jar;
  }
  override get adapter() {
    return super.adapter;
  }
  override get fetch() {
    return super.fetch;
  }
  override request(first?: any): any {
    return super.request(first);
  }
  override get(first?: any): any {
    return super.get(first);
  }
  override post(first?: any): any {
    return super.post(first);
  }
  override create(first?: any): any {
    return super.create(first);
  }
}

export class AdapterSubclass extends HttpRezo {
  override destroy() {
    super.destroy();
  }
}

export class AxiosSubclass extends Axios {
  override request(config: any): any {
    return super.request(config);
  }
}

declare const foreignJar: CookieJarLike;
declare const schema: StandardSchema<{ id: number }>;

export async function assignAndCall(instance: Rezo, created: RezoInstance) {
  instance.jar = foreignJar;
  instance.jar = new CookieJar();
  created.jar = new CookieJar();
  rezo.jar = new CookieJar();
  instance.fetch = created.fetch = fetch;
  instance.adapter = created.adapter = http.adapter;
  created.defaults.headers.common.Authorization = 'Bearer token';
  created.defaults.retry = { limit: 2 };
  const asAxios: AxiosInstance = rezo.create({ queue: new RezoQueue({ concurrency: 1 }) });

  typeOf((await asAxios.get<string>('/')).data).is<string>();
  typeOf(await rezo<string>('/')).is<RezoResponse<string>>();
  typeOf(await instance.get<string>(new URL('http://localhost'))).is<RezoResponse<string>>();
  typeOf(await created.post<string, number>('/', {})).is<number>();
  typeOf((await created.get('/', { schema })).data).is<{ id: number }>();
  typeOf((await instance.download('/', 'file', { resume: true })).size).is<number>();
  typeOf(instance.jar.getCookieStringSync('http://localhost')).is<string>();
  for await (const line of created.jsonLines('/', { schema })) typeOf(line).is<{ id: number }>();
  for await (const item of created.paginate<string>('/')) typeOf(item).is<string>();
  instance.stream('/').on('progress', ({ loaded }) => typeOf(loaded).is<number>());

  const error: unknown = await created('/').catch((error) => error);
  if (rezo.isAxiosError<string>(error)) typeOf(error.response!.data).is<string>();
  if (error instanceof RezoError) typeOf(error.message).is<string>();
}
