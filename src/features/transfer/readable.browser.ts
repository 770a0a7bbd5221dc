import type { Client, RezoRequestConfig } from '../../core/index';
import { StreamTransfer } from './stream';

export function openStream(client: Client, config: RezoRequestConfig): unknown {
  return new StreamTransfer(client, config);
}
