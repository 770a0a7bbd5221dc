import type { Attempt } from '../../../core/adapter/attempt';
import type { HopRequest, HopResponse, Transport } from '../../../core/adapter/transport';
import { hasBody } from '../../../core/adapter/wire';
import { type RequestBody, WholeBody } from '../../../core/body/body';
import { notSupported, suggest } from '../../../core/errors/failures';
import type { RezoError } from '../../../core/errors/rezo-error';
import { ownSecrets } from '../../../core/errors/secrets';
import { isIdempotent } from '../../../core/url/methods';
import { isWebForm } from '../../../runtime/kinds';
import { chunksBy, chunksFrom, iteratorOf, nextChunk } from '../../../runtime/streams/chunks';
import type { StandIn } from '../stand-in/feature';
import { LARGEST_BODY, tooLarge } from './codings';
import { type Exchange, type Fields, type Question, toFields, toQuestion } from './exchange';
import type { Tape } from './tape';

type Ending = Pick<Exchange, 'failure' | 'unfinished'>;

const UNFINISHED: Ending = { unfinished: true };

function endingOf(error: unknown): Ending {
  const { code, message, phase } = (error ?? {}) as RezoError;
  // These come from the program or its options, and will come again by themselves.
  if (code === 'ERR_CANCELED' || /^maxContentLength/.test(message)) return UNFINISHED;
  return { failure: { message: String(message ?? error), code: code && String(code), phase } };
}

/** The same body, now that its source has been read. */
function resendable(body: RequestBody | undefined, bytes: Buffer): RequestBody | undefined {
  if (!body || isWebForm(body.whole ?? body.metered?.whole)) return body;
  if (body.length !== undefined) return new WholeBody(bytes);
  const open = (): AsyncIterable<Uint8Array> => chunksFrom(bytes.length > 0 ? bytes : undefined);
  return { length: undefined, whole: undefined, replayable: true, open };
}

/** Watches one exchange as it passes, and saves it before the program hears of its end. */
class Recording {
  readonly #tape: Tape;
  readonly #place: number;
  readonly #request: HopRequest;
  readonly #question: Question;
  readonly #startedAt = Date.now();
  readonly #start = performance.now();
  #head: { reply: HopResponse; headers: Fields; wait: number } | undefined;
  #chunks: Buffer[] = [];
  #size = 0;
  #isOver = false;

  constructor(tape: Tape, place: number, request: HopRequest, question: Question) {
    this.#tape = tape;
    this.#place = place;
    this.#request = request;
    this.#question = question;
    // `onAbort` belongs to the transport. This is the one other thing that every ending calls at once.
    const attempt = request.handle as Attempt;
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
    if (ending) this.#save(ending);
    this.#chunks = [];
  }

  watch(reply: HopResponse): HopResponse {
    const { method, config } = this.#request;
    this.#head = { reply, headers: toFields(reply.headers), wait: this.#elapsed() };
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
      else if (!this.#isOver) this.#add(chunk, isLive);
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

  #add(chunk: Uint8Array, isLive: boolean): void {
    if ((this.#size += chunk.byteLength) > LARGEST_BODY) {
      this.end();
      throw this.#tape.refusal(tooLarge());
    }
    this.#chunks.push(Buffer.from(chunk));
    if (isLive) this.#save(UNFINISHED);
  }

  #endingOfCall(): Ending {
    try {
      (this.#request.handle as Attempt).throwIfAborted();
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
    const body = Buffer.concat(this.#chunks);
    this.#tape.save(this.#place, {
      ...ending,
      startedAt: this.#startedAt,
      request: this.#question,
      response: reply && { status: reply.status, statusText: reply.statusText, headers, body },
      also: ownSecrets(this.#request.config),
      // The client marks the reply like this when it decodes it.
      decodedBy: reply?.decoded ? 'transport' : reply?.lengthUnknown ? 'client' : undefined,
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
    const question = await toQuestion(request);
    if (question.body.length > LARGEST_BODY) throw tape.refusal(tooLarge());
    const recording = new Recording(tape, place, request, question);
    let reply: HopResponse;
    try {
      reply = await real.send({ ...request, body: resendable(request.body, question.body) });
    } catch (error) {
      // When a pooled connection has died, the client sends again, and the program never hears of it.
      const isResent = handle.stale && isIdempotent(method) && request.body?.replayable !== false;
      recording.end(isResent ? undefined : endingOf(error));
      throw error;
    }
    return recording.watch(reply);
  }
  return { send, isRecorder: true };
}
