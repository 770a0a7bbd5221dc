import { notSupported } from '../../../core/index';

export async function runDownload(..._call: unknown[]): Promise<never> {
  throw notSupported('download', 'without a file system');
}
