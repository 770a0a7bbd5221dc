import type { Socket } from 'node:net';
import type { HopResponse } from '../../core/adapter/transport';
import { RezoError } from '../../core/errors/rezo-error';
import { addHeader, countInterimReply, explainOverflow } from '../../net/http/received-headers';
import { loadHttp } from '../../runtime/builtins';

export interface Head extends Pick<HopResponse, 'status' | 'statusText' | 'headers'> {
  httpVersion: string;
}

function malformed(what: string, code: string): Error {
  return new RezoError(`Parse Error: ${what}`, code);
}

/**
 * Finds the final reply among the header blocks that curl writes, or returns `undefined` if curl ends first.
 * Throws for a reply that `node:http` would refuse.
 */
export async function readHead(
  pipe: Socket,
  lenient: boolean,
  onBytes: () => void,
): Promise<Head | undefined> {
  let text = '';
  try {
    for await (const chunk of pipe.setEncoding('latin1').iterator({ destroyOnReturn: false })) {
      onBytes();
      for (text += chunk; ;) {
        const end = /\r?\n\r?\n/.exec(text);
        if ((end?.index ?? text.length) > loadHttp().maxHeaderSize)
          throw explainOverflow({ code: 'HPE_HEADER_OVERFLOW' });
        if (!end) break;
        const head = parseHead(text.slice(0, end.index), lenient);
        if (head.status >= 200 || head.status === 101) return head;
        text = text.slice(end.index + end[0].length);
        const tooMany = countInterimReply(pipe);
        if (tooMany) throw tooMany;
      }
    }
    return undefined;
  } finally {
    // The rest is drained, so that trailers cannot block curl.
    pipe.resume();
  }
}

function parseHead(block: string, lenient: boolean): Head {
  const [first, ...lines] = block.split(/\r?\n/);
  const start = /^HTTP\/([\d.]+) (\d{3})(?: (.*))?$/.exec(first);
  if (!start) throw malformed('Invalid status line', 'HPE_INVALID_STATUS');
  const headers: Head['headers'] = {};
  for (const line of lines) {
    const field = /^([\w!#$%&'*+.^`|~-]+):[ \t]*([\t -~\x80-\xff]*)$/.exec(line);
    if (!field && lenient) continue;
    if (!field) throw malformed('Invalid header token', 'HPE_INVALID_HEADER_TOKEN');
    const name = field[1].toLowerCase();
    if (name === 'content-length' && headers[name] !== undefined)
      throw malformed('Duplicate Content-Length', 'HPE_UNEXPECTED_CONTENT_LENGTH');
    addHeader(headers, name, field[2]);
  }
  const length = headers['content-length'] as string | undefined;
  if (length !== undefined && (!/^\d+$/.test(length) || (headers['transfer-encoding'] && !lenient)))
    throw malformed('Invalid Content-Length', 'HPE_INVALID_CONTENT_LENGTH');
  return { httpVersion: start[1], status: Number(start[2]), statusText: start[3] ?? '', headers };
}
