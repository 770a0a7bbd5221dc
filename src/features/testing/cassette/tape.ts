import { codingsOf, decodeBody, encodeBody } from './codings';
import { type Answer, type Exchange, fieldOf } from './exchange';
import { cassetteError, type CassetteFile } from './file';
import { maskBody, maskHeaders, maskQuestion } from './mask';
import { maskText } from './mask-text';
import { Secrets } from './secrets';
import { entryText, harText } from './write-har';

/** An exchange as the transport gave it, with its credentials and its Content-Encoding. */
export interface Take extends Exchange {
  /** Further names to mask. */
  also: string[];
  /** Who undid the response's Content-Encoding, if anyone did. */
  decodedBy?: 'transport' | 'client';
  /** Milliseconds until the headers, and from then on. */
  wait: number;
  receive: number;
}

/** A body is stored decoded, since its credentials could not be found otherwise. */
function maskAnswer(response: Answer, take: Take, secrets: Secrets): Answer {
  const received = response.body!;
  const isEncoded = take.decodedBy !== 'transport' && received.length > 0;
  const codings = isEncoded ? codingsOf(fieldOf(response, 'content-encoding')) : [];
  const intact = decodeBody(received, codings, false);
  const plain = intact ?? decodeBody(received, codings, true);
  const headers = maskHeaders(response.headers, secrets);
  const body = maskBody(plain ?? received, fieldOf(response, 'content-type'), secrets);
  const answer = { ...response, statusText: secrets.hideKnown(response.statusText), headers, body };
  if (codings.length === 0) return answer;
  if (!plain) return { ...answer, encoded: body };
  const isDamaged = !intact && !take.failure && !take.unfinished;
  if (take.decodedBy && !isDamaged) return answer;
  return { ...answer, encoded: body === plain ? received : encodeBody(body, codings) };
}

/** The entries of a recording, masked, in the order in which their requests began. */
export class Tape {
  readonly #file: CassetteFile;
  readonly #secrets = new Secrets();
  readonly #entries: (string | undefined)[] = [];

  constructor(file: CassetteFile) {
    this.#file = file;
  }

  /** Reserves the next place. */
  reserve(): number {
    return this.#entries.push(undefined) - 1;
  }

  /** Fills a place, or fills it anew, and writes the file. */
  save(place: number, take: Take): void {
    try {
      const known = this.#secrets.size;
      let masked = this.#mask(take);
      // A credential may be quoted before the field that shows it to be one.
      if (this.#secrets.size > known) masked = this.#mask(take);
      this.#entries[place] = entryText(masked, take.wait, take.receive);
    } catch (cause) {
      throw this.refusal(cause as Error);
    }
    this.#file.write(harText(this.#entries.filter((entry) => entry !== undefined)));
  }

  refusal(cause: Error): Error {
    const message = `Cannot save the cassette ${this.#file.path}: ${cause.message}`;
    return cassetteError(message, 'Use mock for this request.', cause);
  }

  #mask(take: Take): Exchange {
    const secrets = Object.assign(this.#secrets, { also: take.also });
    const { request, response, failure } = take;
    return {
      ...take,
      request: maskQuestion(request, secrets),
      response: response && maskAnswer(response, take, secrets),
      failure: failure && { ...failure, message: secrets.hideKnown(maskText(failure.message, secrets)) },
    };
  }
}
