import { Progress } from '../../../core/body/progress';
import { throwIfCancelled } from '../../../core/call/cancellation';
import { copyConfig } from '../../../core/call/context';
import { BOOLEAN, checkOption } from '../../../core/config/checks';
import { responseTooLarge, statusError } from '../../../core/errors/failures';
import { isAxiosError, RezoError } from '../../../core/errors/rezo-error';
import type { Client } from '../../../core/feature/feature';
import { AxiosHeaders } from '../../../core/headers/axios-headers';
import type { AxiosAdapter, RequestConfig } from '../../../core/types/config';
import type { AxiosProgressEvent } from '../../../core/types/progress';
import type { AxiosPromise, AxiosResponse } from '../../../core/types/response';
import { fullUrl } from '../../../core/url/url';
import { Checksum } from '../../checksum/index';
import { badResponse, lengthOf, openBody, type OpenBody, readErrorBody } from '../call/open-body';
import { RECEIVER, type Transfer } from '../call/transfer';
import type { DownloadConfig, DownloadResult } from '../call/types';
import { PartFile } from './part-file';
import { type ByteRange, continuation, rangeOf, recordOf, requestKey } from './ranges';
import { findTarget, hashFile, onDisk, type Target } from './target';

function badBody(message: string, response: AxiosResponse, isNetworkError: boolean): RezoError {
  const suggestion = 'The server did not send the file that it announced. The target is unchanged.';
  return Object.assign(badResponse(message, suggestion, response), { isNetworkError, isHttpError: false });
}

/** One download, across all its attempts. The retry layer decides whether there is another attempt. */
class Download {
  readonly part: PartFile;
  /** Set once the part is whole and checked, or the target is known to be current. */
  outcome: { skipped: boolean; modified?: Date } | undefined;
  readonly #transfer: Transfer<DownloadResult>;
  readonly #target: Target;
  readonly #options: DownloadConfig;
  #requestKey: string | undefined;
  #checksum: Checksum | undefined;

  constructor(transfer: Transfer<DownloadResult>, target: Target, options: DownloadConfig) {
    this.#transfer = transfer;
    this.#target = target;
    this.#options = options;
    this.part = new PartFile(target.realPath, target.existing, options.resume === true);
  }

  async attempt(config: RequestConfig, next: AxiosAdapter): AxiosPromise {
    this.outcome = undefined;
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
        else if (!(await this.#receive(response, offset))) mayContinue = false;
      }
      return response!;
    } catch (error) {
      // An interceptor may send `error.config` again, which must not carry this attempt's range.
      if (isAxiosError(error) && error !== config.cancelToken?.reason) error.config = config;
      throw error;
    }
  }

  #onDisk<T>(work: Promise<T>): Promise<T> {
    return onDisk(this.#target.path, work);
  }

  async #findPart(config: RequestConfig): Promise<void> {
    const request = requestKey(fullUrl(config));
    if (this.#requestKey === undefined && this.#options.resume) await this.#onDisk(this.part.adopt(request));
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
  async #receive(response: AxiosResponse, offset: number): Promise<boolean> {
    const { part } = this;
    const { config, status } = response;
    // No other 2xx than 200 is surely the whole file. A 204, for one, would replace it with an empty file.
    const answersRange = offset > 0 && ((status > 200 && status < 300) || status === 416);
    // Whatever `validateStatus` allows, an error page is never saved as the file.
    if (!answersRange && (status < 200 || status > 299 || config.validateStatus?.(status) === false)) {
      await readErrorBody(response);
      throw statusError(response);
    }
    const body = openBody(response.data);
    response.data = undefined;
    let range: ByteRange | undefined;
    try {
      if (answersRange) {
        range = status === 206 ? continuation(response, part.record!, offset) : undefined;
        if (!range) return await this.#onDisk(part.discard()).then(() => false);
        part.record!.length = range.total;
      } else {
        await this.#restart(response);
      }
      this.#transfer.emitResponse(response);
      await this.#save(response, body, range);
    } finally {
      body.close();
    }
    if (!range || range.end === range.total) await this.#verify(response);
    return true;
  }

  async #restart(response: AxiosResponse): Promise<void> {
    const { config, status } = response;
    const hasOwnRange = config.headers.has('range');
    if (status === 206 && !hasOwnRange) {
      const range = rangeOf(response);
      if (range?.start !== 0 || range.end !== range.total)
        throw badBody('The server sent part of the file when asked for all of it', response, false);
    }
    const canContinue = config.method === 'get' && !hasOwnRange;
    await this.#onDisk(this.part.restart(canContinue ? recordOf(response, this.#requestKey!) : undefined));
    this.#checksum = config.checksum && new Checksum(config.checksum, config);
  }

  async #save(response: AxiosResponse, body: OpenBody, range: ByteRange | undefined): Promise<void> {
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
    const time = Date.parse(String(response.headers['last-modified']));
    const modified = this.#options.ifModified && time >= 0 ? new Date(time) : undefined;
    this.outcome = { skipped: false, modified };
  }
}

export async function runDownload(
  transfer: Transfer<DownloadResult>,
  client: Client,
  path: string | URL,
  config: DownloadConfig,
): Promise<DownloadResult> {
  const options: DownloadConfig = {};
  for (const name of ['resume', 'ifModified'] as const) {
    options[name] = config[name] ?? (client.defaults as DownloadConfig)[name];
    checkOption(name, options[name], BOOLEAN);
  }
  const target = await findTarget(path);
  const download = new Download(transfer, target, options);
  const { part } = download;
  try {
    // The file is the stored copy, and a cache would answer its ranges and conditions wrongly.
    const overrides = {
      responseType: 'stream',
      cache: 'no-store',
      [RECEIVER]: download.attempt.bind(download),
    } as const;
    const response = await transfer.send(client, { ...config, ...overrides });
    const { outcome } = download;
    if (!outcome) {
      openBody(response?.data).close();
      const message = 'Nothing was downloaded: an interceptor or a hook replaced the request or its response';
      throw new RezoError(message, 'ERR_BAD_RESPONSE', response?.config);
    }
    throwIfCancelled(transfer.signal);
    const { skipped, modified } = outcome;
    if (!skipped) await onDisk(target.path, part.commit(modified));
    const result = { path: target.path, size: skipped ? target.existing!.size : part.size, skipped };
    // A response interceptor may have returned anything, such as the data alone.
    return Object.assign(response ?? {}, result) as DownloadResult;
  } finally {
    await part.close();
  }
}
