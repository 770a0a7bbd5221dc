import { ensureContext } from '../config/context';
import type { AxiosDefaults, RequestConfig, RezoDefaultOptions } from '../config/types';
import type { AxiosResponse } from '../message/response';
import { ClientJar } from '../platform/cookies';
import { sessions, type Axios } from './axios';
import { copyInterceptors, InterceptorManager } from './interceptors';
import type { Session } from './pipeline';

let sessionsStarted = 0;

/** The state that one client keeps between its requests, and how its children inherit it. */
export class ClientSession implements Session {
  readonly id: string = `ses_${Date.now()}_${(sessionsStarted++).toString(36)}${Math.random().toString(36).slice(2, 10)}`;
  readonly cookies: ClientJar;
  readonly #waits = new Set<() => void>();

  static start(defaults: AxiosDefaults, { jarOn }: { jarOn: boolean }): ClientSession {
    return new ClientSession(new ClientJar(defaults, jarOn));
  }

  private constructor(cookies: ClientJar) {
    this.cookies = cookies;
  }

  created(defaults: AxiosDefaults, given: RezoDefaultOptions | undefined): ClientSession {
    return new ClientSession(this.cookies.created(defaults, given));
  }

  extended(defaults: AxiosDefaults, given: RezoDefaultOptions | undefined): ClientSession {
    return new ClientSession(this.cookies.extended(defaults, given));
  }

  attach(config: RequestConfig, call?: ReturnType<ClientJar['startCall']>): void {
    this.cookies.attach(config, call);
    if (config.retry || config.waitOnStatus) ensureContext(config).sleepers = this.#waits;
  }

  /**
   * With a cookie file, the client as one call sees it: the outcome waits for the save, in a step ahead of the
   * program's response interceptors.
   */
  forCall(client: Axios): Axios {
    const call = this.cookies.startCall();
    if (!call) return client;
    const response = new InterceptorManager<AxiosResponse>();
    response.use(call.fulfilled, call.rejected);
    copyInterceptors(client.interceptors.response, response);
    const view: Axios = Object.create(client);
    view.interceptors = { request: client.interceptors.request, response };
    sessions.set(view, { id: this.id, attach: (config) => this.attach(config, call) });
    return view;
  }

  destroy(): void {
    for (const cancel of this.#waits) cancel();
  }
}
