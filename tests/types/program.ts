// A program written for axios. It must compile with axios itself, and with rezo installed under that name.
import axios, { Axios, AxiosError, AxiosHeaders, CanceledError, HttpStatusCode, isAxiosError } from 'axios';
import type {
  AxiosAdapter,
  AxiosInstance,
  AxiosPromise,
  AxiosRequestConfig,
  AxiosResponse,
  AxiosResponseDefault,
  AxiosStatic,
  Cancel,
  CancelToken,
  CancelTokenSource,
  CancelTokenStatic,
  CreateAxiosDefaults,
  InternalAxiosRequestConfig,
  Method,
  RawAxiosRequestHeaders,
} from 'axios';
import { same } from './same.cjs';

interface User {
  id: number;
}

const defaults: CreateAxiosDefaults = { baseURL: '/', headers: { common: { Accept: 'text/plain' } } };
const api: AxiosInstance = axios.create(defaults);
export const whole: AxiosStatic = axios;
export const base: Axios = axios.create();

api.defaults.headers.common.Authorization = 'Bearer token';
axios.defaults.headers['X-Flat'] = 'yes';
api.interceptors.request.use(
  async (config) => {
    same<typeof config.url, string | undefined>(true);
    config.headers.set('X-Id', 1).setContentType('text/plain');
    return config;
  },
  null,
  { synchronous: false, runWhen: (config) => config.method === 'get' },
);
axios.interceptors.response.use(
  (response) => response.data,
  (error: AxiosError) => axios(error.config!),
);

export async function calls(method: Method, headers: RawAxiosRequestHeaders) {
  const { data, config } = await axios.post<User, AxiosResponseDefault, string>('/', 'text', { headers });
  same<typeof data, User>(true);
  same<typeof config.data, string | undefined>(true);
  const inferred = await api.put(
    '/',
    { id: 1 },
    { params: { page: 1 }, paramsSerializer: ({ page }) => page.toFixed() },
  );
  same<typeof inferred.config.data, User | undefined>(true);
  const unwrapped = await axios.get<unknown, User[]>('/');
  same<typeof unwrapped, User[]>(true);
  await axios({
    method,
    httpVersion: 2,
    http2Options: { sessionTimeout: 1 },
    maxRate: [1, 2],
    withXSRFToken: ({ url }) => url === '/',
    onUploadProgress: ({ loaded }) => loaded.toFixed(),
    env: { fetch, Request },
    adapter: axios.getAdapter(['http', 'fetch'], {}),
  });
  try {
    await api.request({ url: api.getUri({ params: {} }) });
  } catch (error) {
    if (!isAxiosError<User>(error) || error.status !== HttpStatusCode.NotFound) throw error;
    same<NonNullable<typeof error.response>['data'], User>(true);
  }
}

// Wrappers
export function read<T>(url: string, config?: AxiosRequestConfig): Promise<AxiosResponse<T>> {
  return axios.get<T>(url, config);
}
export const write = <T, D>(data: D, config: AxiosRequestConfig<D>): AxiosPromise<T> =>
  api.post('/', data, config);
export function unwrap<T>(url: string): Promise<T> {
  return axios.get<T>(url).then(({ data }) => data);
}
export const concrete = (): Promise<User> => axios.get('/');
export const generic = <T, R = AxiosResponse<T>>(config: AxiosRequestConfig) => axios.request<T, R>(config);
export const viaGeneric: Promise<User> = generic<unknown, User>({});
export const byName = (verb: 'get' | 'delete') => axios[verb]<User>('/');
export const forward = (...call: Parameters<typeof axios.get>) => api.get(...call);
same<Parameters<typeof axios.get>[0], string>(true);

export const byRoute = <Url extends '/a' | '/b/{id}'>(url: Url, config?: AxiosRequestConfig) =>
  axios.get(url, config);
export async function asType<As extends 'json' | 'blob'>(id: As, responseType: As) {
  const { data } = await axios({ url: `/users/${id}`, responseType });
  return [data.anything, (await axios.get('/users/{id}', { params: { id } })).data.anything];
}

// Literals
const config: InternalAxiosRequestConfig = { headers: new AxiosHeaders() };
export const response: AxiosResponse<User> = {
  data: { id: 1 },
  status: 200,
  statusText: 'OK',
  headers: {},
  config,
};
export const failure: AxiosError = {
  name: 'Error',
  message: '',
  isAxiosError: true,
  toJSON: () => ({}),
  response,
  event: {},
};
export const adapter: AxiosAdapter = async (config) => ({ ...response, config });
export const reason: Cancel = { message: 'stop' };
export const canceled: CanceledError<User> = new axios.Cancel('stop');
export const tokens: CancelTokenStatic = axios.CancelToken;
export const source: CancelTokenSource = tokens.source();
export const token: CancelToken = {
  promise: Promise.resolve(reason),
  throwIfRequested() {},
  subscribe() {},
  unsubscribe() {},
  toAbortSignal: () => AbortSignal.abort(),
};

// Subclasses and wider interfaces
export class Logged extends Axios {
  constructor() {
    super({ baseURL: '/' });
  }
  override get<T = any, R = AxiosResponseDefault, D = any, P = any>(
    url: string,
    config?: AxiosRequestConfig<D, P>,
  ) {
    return super.get<T, R, D, P>(url.trim(), config);
  }
  override request(config: AxiosRequestConfig): Promise<any> {
    return super.request(config);
  }
  override getUri(config?: AxiosRequestConfig): string {
    return super.getUri(config);
  }
}

export class ApiError extends AxiosError<User> {
  override code = 'API';
  override toJSON = () => ({ code: this.code });
}

interface MyConfig extends AxiosRequestConfig {
  silent?: boolean;
  url: string;
}
interface MyInstance extends AxiosInstance {
  token?: string;
  get(url: string, config?: AxiosRequestConfig): Promise<any>;
}
export const mine: MyInstance = axios.create();
export const send = (config: MyConfig) => axios(config);

// A mock made by hand
const reply = async (): Promise<any> => response;
const manager = { use: () => 0, eject() {}, clear() {} };
export const mock: AxiosInstance = Object.assign(reply, {
  defaults: api.defaults,
  interceptors: { request: manager, response: manager },
  create: () => api,
  getUri: () => '/',
  request: reply,
  get: reply,
  delete: reply,
  head: reply,
  options: reply,
  post: reply,
  put: reply,
  patch: reply,
  query: reply,
  postForm: reply,
  putForm: reply,
  patchForm: reply,
});
export const partial: Partial<AxiosInstance> = {
  get: async (url, config): Promise<any> => url.trim() + config?.baseURL?.trim(),
};
