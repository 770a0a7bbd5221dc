import type { ClientRequest, RequestOptions } from 'node:http';
import { type HopRequest, hrefOf } from '../../core/adapter/transport';

const FAILURE_FIELDS = [
  '_currentRequest',
  '_currentUrl',
  '_isRedirect',
  '_options',
  '_redirectCount',
  '_redirects',
  '_requestBodyLength',
] as const;

/**
 * axios sends through follow-redirects, whose state programs read from `response.request._redirectable`. This
 * shows the same. Each field is computed on access, since few programs look.
 */
export class Redirectable {
  readonly #outgoing: ClientRequest;
  readonly #request: HopRequest;
  readonly #options: RequestOptions;

  constructor(outgoing: ClientRequest, request: HopRequest, options: RequestOptions) {
    this.#outgoing = outgoing;
    this.#request = request;
    this.#options = options;
  }

  get _currentRequest(): ClientRequest {
    return this.#outgoing;
  }

  get _currentUrl(): string {
    return hrefOf(this.#request) + this.#request.parsedUrl.hash;
  }

  get _redirectCount(): number {
    return this.#request.redirectCount ?? 0;
  }

  get _isRedirect(): true | undefined {
    return this._redirectCount > 0 || undefined;
  }

  /** follow-redirects fills this only under an option that axios never sets. */
  get _redirects(): never[] {
    return [];
  }

  get _ending(): boolean {
    return this.#outgoing.writableEnded;
  }

  get _ended(): boolean {
    return this.#outgoing.writableEnded;
  }

  get _requestBodyLength(): number {
    return this.#request.body?.length ?? 0;
  }

  get _options(): object {
    const { config, path, parsedUrl: url } = this.#request;
    const [pathname] = path.split('?');
    const search = path.slice(pathname.length);
    const maxBodyLength = Number(config.maxBodyLength ?? -1);
    // Each cancelled call reads this, and on Node 20 a spread copy is slow to gain keys.
    return Object.assign({}, this.#options, {
      pathname,
      ...(search && { search }),
      ...(this._isRedirect && { href: this._currentUrl, host: url.host }),
      agents: { http: config.httpAgent, https: config.httpsAgent },
      maxRedirects: config.maxRedirects || 21,
      maxBodyLength: maxBodyLength >= 0 ? maxBodyLength : Infinity,
    });
  }

  /** In axios, the `request` of an error without a response is follow-redirects' own object. */
  showOnRequest(): void {
    for (const name of FAILURE_FIELDS) Reflect.set(this.#outgoing, name, this[name]);
  }
}
