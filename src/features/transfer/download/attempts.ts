import {
  type AttemptRecord,
  type AxiosAdapter,
  AxiosHeaders,
  type AxiosProgressEvent,
  type AxiosPromise,
  type AxiosResponse,
  copyConfig,
  ensureContext,
  fullUrl,
  type HopRequest,
  type HopResponse,
  hrefOf,
  isAxiosError,
  Progress,
  type RequestConfig,
  responseTooLarge,
  statusError,
} from '../../../core/index';
import { amend } from '../../../runtime/properties';
import type { Chunks } from '../../../runtime/streams/chunks';
import { parseLooseDate } from '../../../runtime/text/http-date';
import { refusesToken } from '../../bearer/index';
import { Checksum } from '../../checksum/index';
import { badResponse, lengthOf, openBody } from '../call/open-body';
import { StreamedCall } from '../call/streamed-call';
import type { Transfer } from '../call/transfer';
import type { DownloadConfig, DownloadResult } from '../call/types';
import { badBody, isFile, notTheFile } from './answers';
import { fileNameOf, safeName } from './file-name';
import { packedFormat, requirePacked, unpackIfDoubled } from './packed';
import { PartFile } from './part-file';
import { type ByteRange, continuation, isPartial, rangeOf, recordOf, requestKey } from './ranges';
import { readAhead } from './read-ahead';
import { hashFile, onDisk, type Target } from './target';
import { isStrayPage, strayPage } from './web-page';

/** One download, across all its attempts. The retry layer decides whether there is another attempt. */
export class Download {
  readonly part: PartFile;
  /** Set once the part is whole and checked, or the target is known to be current. */
  outcome: { skipped: boolean; modified?: Date } | undefined;
  /** Why the latest attempt failed. A hook may turn that into a response, but not into a file. */
  failure: unknown;
  /** For a download into a folder: the name that the latest response gave the file. */
  name: string | undefined;
  readonly #call: StreamedCall;
  readonly #transfer: Transfer<DownloadResult>;
  readonly #target: Target;
  readonly #options: DownloadConfig;
  #requestKey: string | undefined;
  /** The most bytes that the part has had. */
  #furthest = 0;
  #checksum: Checksum | undefined;

  constructor(
    call: StreamedCall,
    transfer: Transfer<DownloadResult>,
    target: Target,
    options: DownloadConfig,
  ) {
    this.#call = call;
    this.#transfer = transfer;
    this.#target = target;
    this.#options = options;
    this.part = new PartFile(target.realPath, target.existing, options.resume === true);
  }

  /** A server may label `a.tar.gz` with Content-Encoding. That coding is part of the file, and stays on it. */
  keepsCoding({ status, headers, url }: HopResponse, request: HopRequest): boolean {
    const name = this.#target.isFolder ? fileNameOf(headers, url ?? hrefOf(request)) : this.#target.path;
    return status < 300 && status !== 202 && packedFormat(headers, name) !== undefined;
  }

  async attempt(config: RequestConfig, next: AxiosAdapter, attempt: AttemptRecord): AxiosPromise {
    this.outcome = this.failure = undefined;
    let response: AxiosResponse | undefined;
    try {
      await this.#findPart(config);
      // The loop repeats only after a range that was unusable, or that ended before the end of the file.
      for (let mayContinue = true; !this.outcome;) {
        const offset = mayContinue ? await this.#offset(config) : 0;
        const current = offset === 0 ? await this.#currentFile(config) : undefined;
        response = await next(this.#configFor(config, offset, current?.since));
        response.config = config;
        response.headers = AxiosHeaders.from(response.headers as AxiosHeaders);
        if (current && response.status === 304) this.#skip(response, current.checksum);
        else if (!(await this.#receive(response, offset, attempt))) mayContinue = false;
      }
      // The body is in the file. Interceptors get an empty one, as many of them read fields off `data`.
      response!.data = '';
      return response!;
    } catch (error) {
      // An interceptor may send `error.config` again, which must not carry this attempt's range.
      if (isAxiosError(error) && error !== config.cancelToken?.reason) error.config = config;
      this.failure = error;
      throw error;
    }
  }

  #onDisk<T>(work: Promise<T>): Promise<T> {
    return onDisk(this.#target.path, work);
  }

  async #findPart(config: RequestConfig): Promise<void> {
    const request = requestKey(fullUrl(config));
    if (this.#requestKey === undefined && this.#target.isFolder) this.part.placeInFolder(request);
    if (this.#requestKey === undefined) await this.#onDisk(this.part.lookForParts(request));
    else if (this.#requestKey !== request) await this.#onDisk(this.part.discard());
    this.#requestKey = request;
  }

  /** The byte to continue from. The checksum is updated with the bytes before it. */
  async #offset(config: RequestConfig): Promise<number> {
    const { part } = this;
    if (!part.record || part.size === 0) return 0;
    // A part that is already whole asks for its last byte again, to learn that the file is still the same.
    if (part.size === part.record.length) {
      part.rewind(part.size - 1);
      this.#checksum = undefined;
    }
    if (config.checksum && !this.#checksum) {
      this.#checksum = new Checksum(config.checksum, config);
      await this.#onDisk(hashFile(this.#checksum, part.path, part.size));
    }
    return part.size;
  }

  /** Describes the existing file, if `ifModified` may keep it. A file with the wrong checksum is never kept. */
  async #currentFile(config: RequestConfig): Promise<{ since: Date; checksum?: string } | undefined> {
    const { existing, realPath } = this.#target;
    const checksum = config.checksum && new Checksum(config.checksum, config);
    if (!existing || !this.#options.ifModified) return undefined;
    if (!checksum) return { since: existing.mtime };
    await this.#onDisk(hashFile(checksum, realPath, existing.size));
    const probe = { status: 200 } as AxiosResponse;
    return checksum.finish(probe).then(
      () => ({ since: existing.mtime, checksum: probe.checksum }),
      () => undefined,
    );
  }

  #configFor(config: RequestConfig, offset: number, since: Date | undefined): RequestConfig {
    const headers = new AxiosHeaders(config.headers);
    headers.set('Accept-Encoding', 'identity', false);
    if (offset) headers.set({ Range: `bytes=${offset}-`, 'If-Range': this.part.record!.validator }, true);
    if (since) headers.set('If-Modified-Since', since.toUTCString(), false);
    // These apply to the whole file, and the adapter sees only one piece of it.
    const omitted = { checksum: undefined, onDownloadProgress: undefined, validateStatus: null };
    return copyConfig(config, omitted, { headers, responseType: 'stream' });
  }

  #skip(response: AxiosResponse, checksum: string | undefined): void {
    openBody(response.data).close();
    response.data = undefined;
    if (checksum) response.checksum = checksum;
    this.#transfer.emitResponse(response);
    this.outcome = { skipped: true };
  }

  /** Returns `false` if the response to a range is unusable, and the download must start again. */
  async #receive(response: AxiosResponse, offset: number, attempt: AttemptRecord): Promise<boolean> {
    const { part } = this;
    const { config, status } = response;
    // Some servers send a range with status 200.
    const isPiece = status !== 200 || isPartial(response);
    // After a range request, any 2xx but a whole 200 is checked as a range. A 204 would otherwise empty the file.
    const answersRange =
      offset > 0 && isPiece && ((status >= 200 && status < 300 && status !== 202) || status === 416);
    // Whatever `validateStatus` allows, an error page is never saved as the file.
    const isRefused = status < 200 || status > 299 || config.validateStatus?.(status) === false;
    if (!answersRange && (isRefused || !isFile(response, this.#target))) {
      await this.#call.readErrorBody(response);
      throw isRefused ? statusError(response) : notTheFile(response);
    }
    if (await refusesToken(response)) {
      await this.#call.readErrorBody(response);
      const suggestion = 'bearer.shouldRefresh said so. See error.response.data. The target is unchanged.';
      throw badResponse('The server refused the token', suggestion, response);
    }
    if (!answersRange && (await isStrayPage(response, this.#target))) {
      await this.#call.readErrorBody(response);
      throw strayPage(response);
    }
    const body = openBody(response.data);
    response.data = undefined;
    const chunks = readAhead(body);
    let range: ByteRange | undefined;
    try {
      if (answersRange) {
        range = status === 206 ? continuation(response, part.record!, offset) : undefined;
        if (!range) return await this.#onDisk(part.discard()).then(() => false);
        part.record!.length = range.total;
        this.name = this.#nameFor(response, part.record!.name);
      } else {
        await this.#restart(response);
      }
      const file = await this.#fileIn(response, chunks);
      this.#transfer.emitResponse(response);
      await this.#save(response, file, range);
    } finally {
      // Progress renews the retry limit. Starting over does not count, or such a server would be asked for ever.
      if (part.record && part.size > this.#furthest && (range || this.#furthest === 0))
        attempt.madeProgress = true;
      this.#furthest = Math.max(this.#furthest, part.size);
      body.close();
    }
    if (!range || range.end === range.total) await this.#verify(response);
    return true;
  }

  /** A name from a record is checked again, because anyone may have edited that file. */
  #nameFor({ headers, finalUrl, config }: AxiosResponse, recorded: string = ''): string | undefined {
    if (!this.#target.isFolder) return undefined;
    return safeName(recorded) || fileNameOf(headers, finalUrl ?? fullUrl(config));
  }

  async #restart(response: AxiosResponse): Promise<void> {
    const { config, status } = response;
    const hasOwnRange = config.headers.has('range');
    const range = rangeOf(response);
    const isWhole = status === 206 ? range?.start === 0 && range.end === range.total : !isPartial(response);
    if (!isWhole && !hasOwnRange)
      throw badBody('The server sent part of the file when asked for all of it', response, false);
    const canContinue = config.method === 'get' && !hasOwnRange;
    const record = canContinue ? recordOf(response, this.#requestKey!) : undefined;
    this.name = this.#nameFor(response);
    await this.#onDisk(this.part.restart(record && amend(record, { name: this.name })));
    this.#checksum = config.checksum && new Checksum(config.checksum, config);
  }

  /** The bytes to save. They differ from the body only for a file that is compressed itself. */
  async #fileIn(response: AxiosResponse, body: Chunks): Promise<Chunks> {
    const { config, headers } = response;
    const context = ensureContext(config);
    const sent = context.lengthUnknown ? { 'content-encoding': context.removedCoding, ...headers } : headers;
    const format = packedFormat(sent, this.name ?? this.#target.path);
    if (!format || config.decompress === false) return body;
    if (context.lengthUnknown) return requirePacked(body, format, config);
    const { chunks, isDecoded } = await unpackIfDoubled(body, format, String(headers['content-encoding']));
    context.lengthUnknown = isDecoded;
    if (isDecoded) AxiosHeaders.from(headers as AxiosHeaders).delete(['content-encoding', 'content-length']);
    return chunks;
  }

  async #save(response: AxiosResponse, body: Chunks, range: ByteRange | undefined): Promise<void> {
    const { part } = this;
    const { config } = response;
    const offset = part.size;
    const end = range?.end ?? lengthOf(response);
    const limit = Number(config.maxContentLength) >= 0 ? Number(config.maxContentLength) : Infinity;
    let thrown: unknown;
    // The rate counts only the bytes that arrive now, while `loaded` and `total` count the whole file.
    const report = (event: AxiosProgressEvent): void => {
      event.loaded += offset;
      if (event.total) event.progress = event.loaded / (event.total += offset);
      config.onDownloadProgress?.(event);
      this.#transfer.emit('progress', event);
    };
    const progress = new Progress(report, 'download', (error) => (thrown = error));
    try {
      for await (const chunk of body) {
        if (part.size + chunk.length > limit) throw responseTooLarge(config, limit);
        if (part.size + chunk.length > (end ?? Infinity)) {
          await this.#onDisk(part.discard());
          throw badBody('The body is longer than the server announced', response, true);
        }
        this.#checksum?.update(chunk);
        const backlog = part.write(chunk);
        this.#transfer.emit('data', chunk);
        if (config.onDownloadProgress || this.#transfer.listens('progress'))
          progress.update(part.size - offset, range ? range.total - offset : end);
        if (thrown) break;
        if (backlog) await this.#onDisk(backlog);
      }
    } finally {
      progress.finish();
      await this.#onDisk(part.flush());
    }
    if (thrown) throw thrown;
    if (part.size < (end ?? 0))
      throw badBody('The body is shorter than the server announced', response, true);
  }

  async #verify(response: AxiosResponse): Promise<void> {
    try {
      await this.#checksum?.finish(response);
    } catch (error) {
      await this.#onDisk(this.part.discard());
      throw error;
    }
    const time = parseLooseDate(response.headers['last-modified']);
    const modified = this.#options.ifModified && time >= 0 ? new Date(time) : undefined;
    this.outcome = { skipped: false, modified };
  }
}
