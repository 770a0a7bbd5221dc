import { findHeader, headerOf, type HopRequest, hrefOf } from '../../core/adapter/transport';
import { notSupported } from '../../core/errors/failures';
import { RezoError } from '../../core/errors/rezo-error';
import { tlsOf } from '../../net/connection/socket-options';
import { isForwarded } from '../../net/connection/through-proxy';
import { authorizationOf, speaksHttp } from '../../net/proxy/address';
import { loadHttp } from '../../runtime/builtins';

/** One line of a curl config: an option, and its value if it takes one. */
export type Setting = [option: string, value?: string];

export const ON_CURL = 'by the curl adapter';

const CURL_DEFAULT_HEADERS = 'Accept User-Agent Expect Content-Type Proxy-Connection Transfer-Encoding';
const FLAGS = 'silent show-error verbose globoff no-buffer no-netrc suppress-connect-headers';

/** Every value is quoted, and cannot end its line. Each character stands for one byte. */
export function formatConfig(settings: Setting[]): Buffer {
  const lines = settings.map(([option, value]) => {
    if (value === undefined) return `${option}\n`;
    if (/[^\t -~\x80-\xff]/.test(value))
      throw new RezoError(`curl's ${option} cannot hold a control character`, 'ERR_BAD_OPTION_VALUE');
    return `${option} = "${value.replace(/["\\]/g, '\\$&')}"\n`;
  });
  return Buffer.from(lines.join(''), 'latin1');
}

/** A file name, in the form that `formatConfig` takes. */
export function fileBytes(path: string): string {
  return Buffer.from(path).toString('latin1');
}

/** What to send: the request line and the headers. */
export function messageSettings(request: HopRequest): Setting[] {
  const { method, parsedUrl: url, path, body, config } = request;
  if (method === 'CONNECT') throw notSupported('The CONNECT method', ON_CURL, config);
  if (method === 'HEAD' && body) throw notSupported('A HEAD request with a body', ON_CURL, config);
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(method))
    throw new RezoError('Method must be a valid HTTP token', 'ERR_INVALID_HTTP_TOKEN', config);
  if (/[^!-\xff]/.test(path))
    throw new RezoError('Request path contains unescaped characters', 'ERR_UNESCAPED_CHARACTERS', config);
  const servername = tlsOf(request)?.servername;
  const host = servername && !findHeader(request.headers, 'host') ? { Host: url.host } : undefined;
  const verb: Setting[] = method === 'HEAD' ? [['head'], ['output', '/dev/null']] : [['request', method]];
  return [
    ...FLAGS.split(' ').map((flag): Setting => [flag]),
    ['proto', '=http,https'],
    ...verb,
    ['write-out', '%{stderr}uploaded %{size_upload}'],
    // curl would normalise a path in the URL, so the URL says only where to connect. It ends in a file name,
    // because curl would otherwise append the name of the uploaded file.
    ['url', `${servername ? `https://${servername}` : url.origin}/-`],
    ['request-target', isForwarded(request) ? hrefOf(request) : path],
    ...headerSettings({ ...request, headers: { ...host, ...request.headers } }),
  ];
}

function headerSettings(request: HopRequest): Setting[] {
  const { proxy, body, method } = request;
  const headers = { ...request.headers };
  const login = proxy && speaksHttp(proxy.url) && authorizationOf(proxy.url);
  if (login) headers[findHeader(headers, 'proxy-authorization') ?? 'Proxy-Authorization'] = login;
  if (!findHeader(headers, 'content-length') && !findHeader(headers, 'transfer-encoding')) {
    if (body && body.length === undefined) headers['Transfer-Encoding'] = 'chunked';
    else if (body || /^(POST|PUT|PATCH)$/.test(method)) headers['Content-Length'] = String(body?.length ?? 0);
  }

  const settings: Setting[] = [];
  for (const [name, given] of Object.entries(headers)) {
    // Among other things, this keeps out `@file`, which curl would read headers from.
    loadHttp().validateHeaderName(name);
    const forTunnel = proxy && !isForwarded(request) && /^proxy-authorization$/i.test(name);
    const values = [given].flat().map(String);
    for (const value of /^cookie$/i.test(name) ? [values.join('; ')] : values) {
      loadHttp().validateHeaderValue(name, value);
      // To curl, `Name:` removes a header, and `Name;` sends an empty one.
      const line = /^[ \t]*$/.test(value) ? `${name};` : `${name}: ${value}`;
      settings.push([forTunnel ? 'proxy-header' : 'header', line]);
    }
  }
  for (const name of CURL_DEFAULT_HEADERS.split(' ')) {
    if (!findHeader(headers, name.toLowerCase())) settings.push(['header', `${name}:`]);
  }
  if (proxy && !isForwarded(request))
    settings.push(
      ['proxy-header', `User-Agent: ${headerOf(headers, 'user-agent') ?? ''}`],
      ['proxy-header', 'Proxy-Connection:'],
    );
  return settings;
}
