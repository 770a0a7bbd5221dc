import {
  hasBody,
  type HopRequest,
  type HopResponse,
  isIdempotent,
  notSupported,
  reasonOf,
  type RezoError,
  suggest,
  type Transport,
} from '../../../core/index';
import { chunksBy, iteratorOf, nextChunk } from '../../../runtime/streams/chunks';
import type { StandIn } from '../stand-in/feature';
import { resendable } from '../stand-in/transport';
import { codingsOf, LARGEST_BODY, tooLarge } from './body/codings';
import {
  decodedRequest,
  fieldOf,
  type HarEntry,
  type Fields,
  type HarRequest,
  toFields,
  toHarRequest,
} from './entry';
import { LiveDecoder } from './body/live-decoder';
import type { Tape } from './tape';

type Ending = Pick<HarEntry, 'failure' | 'unfinished'>;

const UNFINISHED: Ending = { unfinished: true };

function endingOf(error: unknown): Ending {
  const { code, message, phase } = (error ?? {}) as RezoError;
  const reason = reasonOf(error);
  // The program or its options cause these, so they happen again in a replay without being recorded.
  if (code === 'ERR_CANCELED' || reason === 'responseTooLarge' || reason === 'textTooLarge')
    return UNFINISHED;
  return { failure: { message: String(message ?? error), code: code && String(code), phase } };
}

/** Watches one exchange as it passes, and saves it before the program hears of its end. */
class Recording {
  readonly #tape: Tape;
  readonly #place: number;
  readonly #request: HopRequest;
  readonly #harRequest: HarRequest;
  readonly #startedAt = Date.now();
  readonly #start = performance.now();
  #head: { reply: HopResponse; headers: Fields; wait: number } | undefined;
  #chunks: Buffer[] = [];
  /** The start of a line of an event stream. A secret in it may still be incomplete. */
  #partialLine: Buffer[] = [];
  /** For a compressed event stream: its bytes as they came. `#chunks` has its decoded lines meanwhile. */
  #live: { decoder: LiveDecoder; received: Buffer[] } | undefined;
  #isPlain = false;
  #size = 0;
  #isOver = false;

  constructor(tape: Tape, place: number, request: HopRequest, harRequest: HarRequest) {
    this.#tape = tape;
    this.#place = place;
    this.#request = request;
    this.#harRequest = harRequest;
    // We need to know at once when the attempt ends, and the transport already uses `onAbort`.
    const attempt = request.handle;
    const { releaseBody } = attempt;
    attempt.releaseBody = () => {
      releaseBody?.();
      try {
        this.end(this.#endingOfCall());
      } catch (error) {
        // The call has its outcome already.
        process.emitWarning(error as Error);
      }
    };
  }

  /** Without an `ending`, the exchange is left out. Only the first call counts. */
  end(ending?: Ending): void {
    if (this.#isOver) return;
    this.#isOver = true;
    this.#stopDecoding();
    this.#chunks = this.#chunks.concat(this.#partialLine.splice(0));
    if (ending) this.#save(ending);
    this.#chunks = [];
  }

  watch(reply: HopResponse): HopResponse {
    const { method, config } = this.#request;
    this.#head = { reply, headers: toFields(reply.headers), wait: this.#elapsed() };
    this.#isPlain = Boolean(reply.decoded) || !reply.headers['content-encoding'];
    if (!hasBody(method, reply.status) || reply.headers['content-length'] === '0') {
      this.end({});
      return reply;
    }
    // A call for a stream settles now, and an event stream may never end.
    if (config.responseType === 'stream' && !this.#isOver) this.#save(UNFINISHED);
    const isLive = /event-stream/i.test(String(reply.headers['content-type']));
    const source = iteratorOf(reply.body);
    const read = async (): Promise<Uint8Array | undefined> => {
      const chunk = await nextChunk(source).catch((error: unknown) => {
        this.end(endingOf(error));
        throw error;
      });
      if (!chunk) this.end({});
      else if (!this.#isOver) await this.#add(chunk, isLive);
      return chunk;
    };
    const discard = reply.discard.bind(reply);
    reply.body = chunksBy(read, () => source.return?.());
    reply.discard = () => {
      this.end(UNFINISHED);
      return discard();
    };
    return reply;
  }

  async #add(chunk: Uint8Array, isLive: boolean): Promise<void> {
    if ((this.#size += chunk.byteLength) > LARGEST_BODY) {
      this.end();
      throw this.#tape.refusal(tooLarge());
    }
    const bytes = Buffer.from(chunk);
    if (isLive && this.#isPlain) return this.#addLines(bytes);
    if (isLive && this.#size === bytes.length) {
      const codings = codingsOf(fieldOf(this.#head!, 'content-encoding'));
      this.#live = { decoder: new LiveDecoder(codings), received: [] };
    }
    (this.#live?.received ?? this.#chunks).push(bytes);
    const plain = await this.#live?.decoder.decode(bytes);
    if (this.#isOver || !isLive) return;
    if (plain) return this.#addLines(plain);
    this.#stopDecoding();
    this.#save(UNFINISHED);
  }

  /** Goes back to the bytes as they came, which alone show whether the body was damaged. */
  #stopDecoding(): void {
    if (!this.#live) return;
    this.#live.decoder.close();
    [this.#chunks, this.#partialLine, this.#live] = [this.#live.received, [], undefined];
  }

  #addLines(bytes: Buffer): void {
    const end = Math.max(bytes.lastIndexOf('\n'), bytes.lastIndexOf('\r')) + 1;
    if (end > 0) {
      const lines = Buffer.concat([...this.#partialLine.splice(0), bytes.subarray(0, end)]);
      this.#chunks.push(lines);
      if (!this.#tape.extend(this.#place, lines)) this.#save(UNFINISHED);
    }
    this.#partialLine.push(bytes.subarray(end));
  }

  #endingOfCall(): Ending {
    try {
      this.#request.handle.throwIfAborted();
      return UNFINISHED;
    } catch (error) {
      return endingOf(error);
    }
  }

  #elapsed(): number {
    return Math.round(performance.now() - this.#start);
  }

  #save(ending: Ending): void {
    const elapsed = this.#elapsed();
    const { reply, headers = [], wait = elapsed } = this.#head ?? {};
    // The client marks the reply like this when it decodes it.
    const decodedBy = reply?.decoded ? 'transport' : reply?.lengthUnknown ? 'client' : undefined;
    const { redact, sensitiveHeaders, pathParams } = this.#request.config;
    this.#tape.save(this.#place, {
      ...ending,
      startedAt: this.#startedAt,
      request: this.#harRequest,
      response: reply && { status: reply.status, statusText: reply.statusText, headers, body: undefined },
      chunks: this.#chunks,
      isPlain: this.#isPlain || Boolean(this.#live),
      options: { redact, sensitiveHeaders, pathParams },
      decodedBy,
      wait,
      receive: elapsed - wait,
    });
  }
}

/** Passes each request to the real transport, and puts the exchange on the tape. */
export function recorder(tape: Tape): StandIn {
  async function send(request: HopRequest, real: Transport): Promise<HopResponse> {
    const { config, handle, method } = request;
    if (real.readsBodies)
      throw suggest(
        notSupported('Recording a cassette', 'by the xhr adapter', config),
        "Set adapter: 'http'.",
      );
    const place = tape.reserve();
    // The body is read first, because a replay matches all of it, even if the server reads only a part.
    const harRequest = await toHarRequest(request);
    if (harRequest.body.length > LARGEST_BODY) throw tape.refusal(tooLarge());
    let decoded: HarRequest;
    try {
      decoded = decodedRequest(harRequest);
    } catch (error) {
      throw tape.refusal(error as Error);
    }
    const recording = new Recording(tape, place, request, decoded);
    let reply: HopResponse;
    try {
      reply = await real.send({ ...request, body: resendable(request.body, harRequest.body) });
    } catch (error) {
      // When a pooled connection has died, the client sends again, and the program never hears of it.
      const isResent = handle.stale && isIdempotent(method) && request.body?.canResend !== false;
      recording.end(isResent ? undefined : endingOf(error));
      throw error;
    }
    return recording.watch(reply);
  }
  return { send, isRecorder: true };
}
