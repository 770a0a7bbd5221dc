import type { HopResponse } from '../../core/adapter/transport';
import { RezoError } from '../../core/errors/rezo-error';
import { addHeader } from '../../net/http/received-headers';
import { countInterimReply, explainOverflow } from '../../net/http/reply-limits';
import { loadHttp } from '../../runtime/builtins';

export interface Head extends Pick<HopResponse, 'status' | 'statusText' | 'headers'> {
  httpVersion: string;
}

function malformed(what: string, code: string): Error {
  return new RezoError(`Parse Error: ${what}`, code);
}

/** Finds the final reply among the header blocks that curl writes. */
export class HeadReader {
  readonly #lenient: boolean;
  #text = '';

  constructor(lenient: boolean) {
    this.#lenient = lenient;
  }

  /** Gives the head once it is whole. Throws for one that `node:http` would refuse. */
  push(text: string): Head | undefined {
    this.#text += text;
    for (;;) {
      const end = /\r?\n\r?\n/.exec(this.#text);
      if ((end?.index ?? this.#text.length) > loadHttp().maxHeaderSize)
        throw explainOverflow({ code: 'HPE_HEADER_OVERFLOW' });
      if (!end) return undefined;
      const head = this.#parse(this.#text.slice(0, end.index));
      this.#text = this.#text.slice(end.index + end[0].length);
      if (head.status >= 200 || head.status === 101) return head;
      const tooMany = countInterimReply(this);
      if (tooMany) throw tooMany;
    }
  }

  #parse(block: string): Head {
    const [first, ...lines] = block.split(/\r?\n/);
    const start = /^HTTP\/([\d.]+) (\d{3})(?: (.*))?$/.exec(first);
    if (!start) throw malformed('Invalid status line', 'HPE_INVALID_STATUS');
    const headers: Head['headers'] = {};
    for (const line of lines) {
      const field = /^([\w!#$%&'*+.^`|~-]+):[ \t]*([\t -~\x80-\xff]*)$/.exec(line);
      if (!field && this.#lenient) continue;
      if (!field) throw malformed('Invalid header token', 'HPE_INVALID_HEADER_TOKEN');
      const name = field[1].toLowerCase();
      if (name === 'content-length' && headers[name] !== undefined)
        throw malformed('Duplicate Content-Length', 'HPE_UNEXPECTED_CONTENT_LENGTH');
      addHeader(headers, name, field[2]);
    }
    const length = headers['content-length'] as string | undefined;
    if (length !== undefined && (!/^\d+$/.test(length) || (headers['transfer-encoding'] && !this.#lenient)))
      throw malformed('Invalid Content-Length', 'HPE_INVALID_CONTENT_LENGTH');
    return { httpVersion: start[1], status: Number(start[2]), statusText: start[3] ?? '', headers };
  }
}
