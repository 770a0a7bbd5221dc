import type { RequestConfig } from '../types/config';
import { VERSION } from '../config/version';
import { type RequestBody, WholeBody } from './body';
import type { AxiosHeaders } from '../headers/merge';
import { encodeMultipart } from '../forms/multipart';
import { acceptEncoding } from '../../net/decode/decompress';

// What a browser does by itself, and we must do on a server.

const USER_AGENT = `rezo/${VERSION}`;

export function addRuntimeHeaders(
  headers: AxiosHeaders,
  length: number | undefined,
  config: RequestConfig,
): void {
  headers.set('User-Agent', USER_AGENT, false);
  if (length !== undefined) headers.set('Content-Length', length, false);
  headers.set(
    'Accept-Encoding',
    acceptEncoding(config.transitional?.advertiseZstdAcceptEncoding === true),
    false,
  );
}

export function encodeStandardForm(form: FormData, headers: AxiosHeaders): RequestBody {
  const boundary = /boundary=([-\w]{10,70})/i.exec(String(headers.getContentType()))?.[1];
  const { blob, contentType } = encodeMultipart(form, boundary);
  headers.set({ 'Content-Type': contentType, 'Content-Length': blob.size });
  return new WholeBody(blob);
}

export function labelBlob(blob: Blob, headers: AxiosHeaders): void {
  headers.setContentType(blob.type || 'application/octet-stream');
}

/** What relative URLs resolve against. Node has a page only under jsdom. */
export function pageUrl(): string | undefined {
  return typeof document === 'undefined' ? undefined : document.baseURI;
}

export function parseAddress(text: string, base: string | undefined): URL {
  return new URL(text, base);
}

export function encodeUtf8(text: string): Uint8Array {
  return Buffer.from(text);
}
