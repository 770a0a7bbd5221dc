import {
  type AxiosResponse,
  decodeText,
  fullUrl,
  parseContentType,
  type RezoError,
} from '../../../core/index';
import { loadPath } from '../../../runtime/builtins';
import { readStart } from '../call/body-start';
import { badResponse } from '../call/open-body';
import { fileNameOf } from './file-name';
import type { Target } from './target';

// A login page, or a site's catch-all page, comes with status 200. Saving it would destroy the file.

const HTML_TYPE = /text\/html|application\/xhtml\+xml/i;
const HTML_NAME = /\.([sx]?html?|xht)$/i;
/** Extensions that do not say what a file holds. */
const VAGUE_EXTENSION = /^(\.(txt|tmp|php|aspx?|jsp|cgi))?$/i;
const PROLOG = /<\?xml[^>]*>|<!--[^]*?-->/g;
const FIRST_TAG =
  /^\s*<(!doctype html|html|head|body|meta|title|script|style|link|form|div|main|h1|p|a)[\s>]/i;
// oxlint-disable-next-line no-control-regex -- text does not hold them
const BINARY = /[\0-\x08\x0e-\x1a\x1c-\x1f]/;
const SNIFFED_BYTES = 8192;

/** Whether the answer is a web page that nobody asked for. The response keeps its whole body. */
export async function isStrayPage(response: AxiosResponse, target: Target): Promise<boolean> {
  const { headers, config, redirects } = response;
  const { type, charset } = parseContentType(headers['content-type']);
  if (type && !HTML_TYPE.test(type)) return false;
  if (HTML_TYPE.test(String(config.headers.get('accept')))) return false;
  if (/^\s*attachment|filename/i.test(String(headers['content-disposition']))) return false;
  const asked = fileNameOf({}, fullUrl(config));
  const name = target.isFolder ? asked : target.path;
  if (HTML_NAME.test(name)) return false;
  // Without a redirect, the program may well have asked for a page.
  const isRedirected = Boolean(redirects?.length);
  if (!isRedirected && (HTML_NAME.test(asked) || VAGUE_EXTENSION.test(loadPath().extname(name))))
    return false;
  // The body is still compressed, so only its type can tell.
  if (type && /gzip|br|zstd/i.test(String(headers['content-encoding']))) return true;

  // PHP and Express label anything as HTML unless they are told otherwise, so the body is checked too.
  const { bytes, reopen, close } = await readStart(response.data);
  response.data = reopen ? reopen() : (close(), bytes);
  const text = decodeText(bytes.subarray(0, SNIFFED_BYTES), `${type}; charset=${charset}`, undefined);
  return FIRST_TAG.test(text.replace(PROLOG, '')) || (isRedirected && type !== '' && !BINARY.test(text));
}

export function strayPage(response: AxiosResponse): RezoError {
  const action = response.redirects?.length ? 'redirected to' : 'answered with';
  const suggestion =
    "It may be a login page: see error.response. The target is unchanged. To save a page, name the file .html or send Accept: 'text/html'.";
  return badResponse(`The server ${action} an HTML page, which is not the file`, suggestion, response);
}
