// What rezo's types infer and refuse. Written in the syntax of TypeScript 4.1, so that old compilers check it too.
import rezo, { isAxiosError, isRezoError, Rezo } from 'rezo';
import type { AxiosInstance, AxiosRequestConfig, AxiosResponse, RezoClient, RezoError } from 'rezo';
import type { RezoRequestConfig, RezoResponse, ServerSentEvent, StandardSchema } from 'rezo';
import core from 'rezo/core';
import { bodyOptions, pathParams, transfers } from 'rezo/features';

declare module 'rezo' {
  interface ErrorCodes {
    ERR_QUOTA: { resetAt: number };
  }
}

type Identical<A, B> = (<G>() => G extends A ? 1 : 0) extends <G>() => G extends B ? 1 : 0 ? true : false;
/** `typeOf(value).is<T>(true)` compiles only if the value has exactly the type `T`. */
declare function typeOf<A>(value: A): { is<B>(verdict: Identical<A, B>): void };

interface User {
  id: number;
}
type Bytes = typeof globalThis extends { Buffer: { alloc(size: number): infer Made } } ? Made : Uint8Array;
declare const user: StandardSchema<User>;
declare const users: StandardSchema<User[]>;
declare const page: StandardSchema<{ users: User[]; next?: string }>;
declare const config: RezoRequestConfig;
const api = new Rezo();
const listed = core.create({ features: [bodyOptions(), pathParams(), transfers()] });

export async function schemas() {
  typeOf((await api.upload('/', 'text', { schema: user })).data).is<User>(true);
  typeOf((await listed.upload('/', 'text', { schema: user })).data).is<User>(true);
  typeOf((await api.upload('/', 'text')).data).is<any>(true);
  api.upload('/', 'text', { schema: user }).on('finish', ({ data }) => typeOf(data).is<User>(true));
  // @ts-expect-error: the schema has no such field
  void (await api.upload('/', 'text', { schema: user })).data.name;

  for await (const event of api.events('/', { schema: user })) typeOf(event).is<ServerSentEvent<User>>(true);
  for await (const { data } of listed.events('/', { schema: user })) typeOf(data).is<User>(true);
  for await (const { data } of api.events('/', { reconnect: 1 })) typeOf(data).is<string>(true);
  // @ts-expect-error: only a schema makes `data` anything but text
  api.events<User>('/');

  for await (const item of api.paginate('/', { schema: users })) typeOf(item).is<User>(true);
  for await (const item of api.paginate('/', {
    schema: users,
    next: ({ data }) => data[0] && `/${data[0].id}`,
  }))
    typeOf(item).is<User>(true);
  for await (const id of api.paginate('/', { schema: users, items: ({ data }) => data.map(({ id }) => id) }))
    typeOf(id).is<number>(true);
  for await (const item of rezo.paginate('/', {
    items: ({ data }) => data.users,
    next: ({ data }) => data.next,
    schema: page,
  }))
    typeOf(item).is<User>(true);
  for await (const item of listed.paginate('/', { schema: page, items: async ({ data }) => data.users }))
    typeOf(item).is<User>(true);
  for await (const item of api.paginate('/')) typeOf(item).is<unknown>(true);
  for await (const item of api.paginate<User>('/', { items: ({ data }) => data.any }))
    typeOf(item).is<User>(true);
  // @ts-expect-error: the page has no such field
  api.paginate('/', { schema: page, items: ({ data }) => data.people });
}

export function httpErrors(error: unknown, typed: RezoError<User>, either: User | RezoError) {
  if (isRezoError<User>(error) && error.isHttpError) {
    typeOf(error.response.data).is<User>(true);
    typeOf(error.status).is<number>(true);
    typeOf(error.response.headers.get('etag')).is<string | null>(true);
  }
  if (isRezoError(error)) {
    typeOf(error.status).is<number | undefined>(true);
    typeOf(error.response?.headers.get('etag')).is<string | null | undefined>(true);
    // @ts-expect-error: a network error has no response
    void error.response.status;
    // @ts-expect-error: nor need it have one here
    if (!error.isHttpError) void error.response.status;
  }
  if (isRezoError(typed) && typed.isHttpError) typeOf(typed.response.data).is<User>(true);
  if (!isRezoError(either)) typeOf(either).is<User>(true);
  api
    .get('/')
    .catch(
      (thrown) => rezo.isRezoError(thrown) && thrown.isHttpError && typeOf(thrown.status).is<number>(true),
    );
  return [error].filter(isRezoError).map(({ code }) => code);
}

export function codes(error: unknown) {
  if (isRezoError(error, 'ERR_CIRCUIT_OPEN')) {
    typeOf(error.retryAt).is<number>(true);
    typeOf(error.code).is<'ERR_CIRCUIT_OPEN'>(true);
  } else if (isRezoError(error, 'ERR_SCHEMA_MISMATCH')) {
    typeOf(error.issues[0].message).is<string>(true);
    typeOf(error.response.status).is<number>(true);
  } else if (isRezoError(error, 'ERR_QUOTA')) {
    typeOf(error.resetAt).is<number>(true);
  } else if (isRezoError(error, 'ECONNREFUSED') || isRezoError(error, 'ERR_SSL_WRONG_VERSION_NUMBER')) {
    // @ts-expect-error: that field belongs to another code
    void error.resetAt;
  } else if (isRezoError<User>(error, 'ERR_BAD_REQUEST') && error.isHttpError) {
    typeOf(error.response.data).is<User>(true);
  }
  // @ts-expect-error: misspelt
  isRezoError(error, 'ERR_CIRCUIT_OPENED');
  // @ts-expect-error: misspelt
  rezo.isRezoError<User>(error, 'ECONREFUSED');
}

export function headers(error: unknown) {
  rezo.interceptors.response.use(
    (response) => {
      typeOf(response).is<AxiosResponse>(true);
      return response.headers.get('etag') ? response : { ...response, headers: {} };
    },
    (failure: RezoError) => failure.response?.headers.get('retry-after'),
  );
  rezo.create({ retry: { condition: ({ response }) => response?.headers.get('x-retry') === 'yes' } });
  if (isAxiosError(error)) error.response?.headers.get('etag');
  // @ts-expect-error: a name is a string
  if (isRezoError(error)) error.response?.headers.get(1);
}

export async function responseTypes(mixed: 'buffer' | 'json', length: StandardSchema<number>) {
  typeOf((await rezo.get('/', { responseType: 'buffer' })).data).is<Bytes>(true);
  typeOf((await api.post('/', {}, { responseType: 'arrayBuffer' })).data).is<ArrayBuffer>(true);
  typeOf((await rezo({ url: '/', responseType: 'buffer' })).data).is<Bytes>(true);
  typeOf((await api.request({ responseType: 'buffer' })).data).is<Bytes>(true);
  typeOf((await api.postJson('/', {}, { responseType: 'buffer' })).data).is<Bytes>(true);
  typeOf((await api.upload('/', '', { responseType: 'buffer' })).data).is<Bytes>(true);
  typeOf((await listed.get('/', { responseType: 'buffer' })).data).is<Bytes>(true);
  typeOf((await rezo.get<User>('/', { responseType: 'buffer' })).data).is<User>(true);
  typeOf((await rezo.get('/', { responseType: 'buffer', schema: length })).data).is<number>(true);
  typeOf((await rezo.get('/', { responseType: 'auto' })).data).is<any>(true);
  typeOf((await rezo.get('/', { responseType: 'arraybuffer' })).data).is<any>(true);
  typeOf((await rezo.get('/', { responseType: mixed })).data).is<any>(true);
  typeOf((await rezo.get('/', config)).data).is<any>(true);
  // @ts-expect-error: bytes have no such field
  void (await rezo.get('/', { responseType: 'buffer' })).data.id;
  // @ts-expect-error: misspelt
  await rezo.get('/', { responseType: 'bufer' });
}

export function paths(url: string, values: Record<string, string>, named: User, plain: AxiosRequestConfig) {
  rezo.get('/users/{id}', { pathParams: { id: 1 } });
  rezo.get('/users/{id}?filter={name}', { pathParams: { id: 1, forBaseUrl: 1 } });
  rezo.get('/orgs/{fromClient}/users/{id}', { pathParams: { id: 1 } });
  rezo.get('/users/{fromClient}');
  rezo.get('/users', { pathParams: { forBaseUrl: 1 } });
  rezo.get('/users/{id}', { pathParams: values });
  rezo.get('/users/{id}', { pathParams: named });
  rezo.get('/users/{id}', { pathParams: null });
  rezo.get('/users/{id}', config);
  rezo.get('/users/{id}', plain);
  rezo.get(url, { pathParams: { userId: 1 } });
  rezo({ url: '/users/{id}', pathParams: { id: 1 } });
  listed.download('/users/{id}', 'file', { pathParams: { id: 1 } });

  const wrong = { pathParams: { userId: 1 } };
  // @ts-expect-error: the path has `id`
  rezo.get('/users/{id}', { pathParams: { userId: 1 } });
  // @ts-expect-error: one right name does not hide a wrong one
  api.get('/orgs/{org}/users/{id}', { pathParams: { org: 'a', userId: 1 } });
  // @ts-expect-error: with a body
  api.put('/users/{id}', {}, wrong);
  // @ts-expect-error: with a schema
  api.get('/users/{id}', { ...wrong, schema: user });
  // @ts-expect-error: in a config
  api.request({ url: '/users/{id}', pathParams: { userId: 1 } });
  // @ts-expect-error: as a function
  rezo('/users/{id}', wrong);
  // @ts-expect-error: on a further verb
  api.postJson('/users/{id}', {}, wrong);
  // @ts-expect-error: on the core
  listed.get('/users/{id}', wrong);
  // @ts-expect-error: on `stream`
  api.stream('/users/{id}', wrong);
  // @ts-expect-error: on `download`
  api.download('/users/{id}', 'file', wrong);
  // @ts-expect-error: on `upload`
  api.upload('/users/{id}', '', wrong);
  // @ts-expect-error: on `events`
  api.events('/users/{id}', wrong);
  // @ts-expect-error: on `jsonLines`
  api.jsonLines('/users/{id}', wrong);
  // @ts-expect-error: on `paginate`
  api.paginate('/users/{id}', wrong);
}

export async function wrappers<Url extends string, Values extends User, As extends 'json' | 'text', T>(
  url: Url,
  values: Values,
  responseType: As,
  schema: StandardSchema<T>,
): Promise<RezoResponse<T>> {
  await rezo.get(url, { pathParams: values });
  await rezo.get(`/users/${url}`, config);
  await rezo.get('/users/{id}', { pathParams: values });
  typeOf((await rezo.get(url, { responseType })).data).is<any>(true);
  return rezo.get('/users/{id}', { pathParams: { id: 1 }, schema });
}

export const clients: RezoClient[] = [api, api.create(), api.extend(), rezo, rezo.create(), rezo.extend()];
export async function anyClient(client: RezoClient, theirs: AxiosInstance) {
  typeOf((await client.extend().get('/', { schema: user })).data).is<User>(true);
  typeOf((await client.download('/', 'file')).size).is<number>(true);
  // @ts-expect-error: a `new Rezo()` cannot be called
  client('/');
  // @ts-expect-error: axios's type lacks rezo's members
  clients.push(theirs);
}
