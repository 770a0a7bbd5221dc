import type { RezoRequestConfig } from '../config/types';

export interface DownloadConfig extends RezoRequestConfig {
  resume?: boolean;
  ifModified?: boolean;
}
export type RezoStreamResponse = never;
export type RezoDownloadResponse = never;
export type RezoUploadResponse = never;
