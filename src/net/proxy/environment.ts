import type { RequestConfig } from '../../core/types/config';
import { parseProxyUrl } from './address';
import { isExempt } from './no-proxy';

const HTTP_VARIABLES: string[] = ['http_proxy', 'HTTP_PROXY', 'all_proxy', 'ALL_PROXY'];
const HTTPS_VARIABLES: string[] = ['https_proxy', 'HTTPS_PROXY', 'all_proxy', 'ALL_PROXY'];

/** The proxy that the environment names for `target`. Nothing is remembered: programs change these at run time. */
export function environmentProxy(target: URL, config: RequestConfig): URL | undefined {
  const { protocol } = target;
  for (const name of protocol === 'https:' ? HTTPS_VARIABLES : HTTP_VARIABLES) {
    const value = variable(name);
    if (!value) continue;
    if (isExempt(target, variable('no_proxy') || variable('NO_PROXY') || '')) return undefined;
    // As in axios, a value without a scheme takes the request's.
    return parseProxyUrl(value.includes('://') ? value : `${protocol}//${value}`, name, config);
  }
  return undefined;
}

/** `process.env` inherits from Object.prototype, which may be polluted. */
function variable(name: string): string | undefined {
  const value = process.env[name];
  return value && Object.hasOwn(process.env, name) ? value : undefined;
}
