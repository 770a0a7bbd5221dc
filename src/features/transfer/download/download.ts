import {
  type AxiosResponse,
  BOOLEAN,
  checkOption,
  type Client,
  discardIfStream,
  RezoError,
  throwIfCancelled,
} from '../../../core/index';
import { isObject } from '../../../runtime/kinds';
import { amend } from '../../../runtime/properties';
import { UNCACHED } from '../call/request';
import { StreamedCall } from '../call/streamed-call';
import type { Transfer } from '../call/transfer';
import type { DownloadConfig, DownloadResult } from '../call/types';
import { Download } from './attempts';
import { findTarget, onDisk } from './target';

// The way of a download:
//   down  `runDownload` finds the target, and sends an ordinary call whose attempt step is `Download.attempt`.
//         The call passes the interceptors and the layers, such as retry, as any other does.
//   body  Each attempt asks for the bytes that the part file lacks, writes them to it, and checks the whole.
//         A cut body fails that attempt, so retry makes another, which continues the part.
//   up    The response, with an empty body, returns through the layers and the interceptors.
//         Only if they let it pass does `runDownload` give the part the target's name.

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
  if (target.isFolder && options.ifModified) {
    const message = 'ifModified needs the path of a file: a download into a folder always makes a new one';
    throw new RezoError(message, 'ERR_BAD_OPTION_VALUE');
  }
  const call = new StreamedCall(client, config);
  const download = new Download(call, transfer, target, options);
  const { part } = download;
  try {
    // The file is the stored copy, and a cache would answer its ranges and conditions wrongly.
    const request = transfer.begin(client, amend(config, UNCACHED));
    const given = await call.send(request, {
      attempt: (sent, next, { attempt }) => download.attempt(sent, next, attempt!),
      isAccepted: transfer.isAccepted,
      settings: { keepsCoding: download.keepsCoding.bind(download) },
    });
    const { outcome } = download;
    if (!outcome) {
      for (const data of [given, (given as AxiosResponse | undefined)?.data, call.body])
        discardIfStream(data);
      const message = 'Nothing was downloaded: an interceptor or a hook replaced the request or its response';
      throw (
        call.failure?.error ??
        download.failure ??
        new RezoError(message, 'ERR_BAD_RESPONSE', call.response?.config)
      );
    }
    // An interceptor may have returned anything, such as the data alone.
    const response = call.responseFor(given);
    if (response.data === '') response.data = undefined;
    const isOwnResult = isObject(given) && Object.isExtensible(given) && !call.isResponse(given);
    throwIfCancelled(transfer.signal);
    const { skipped, modified } = outcome;
    let saved = target.path;
    if (download.name) saved = await onDisk(target.path, part.commitAsNew(download.name));
    else if (!skipped) await onDisk(target.path, part.commit(modified));
    const result = { path: saved, size: skipped ? target.existing!.size : part.size, skipped };
    return Object.assign(isOwnResult ? given : response, result) as DownloadResult;
  } finally {
    await part.close();
  }
}
