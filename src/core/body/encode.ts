import { encodeMultipart } from '../forms/multipart';
import type { AxiosHeaders } from '../headers/axios-headers';
import { type RequestBody, typeOfBlob, WholeBody } from './body';

// What a browser does by itself, and we must do on a server.

export function encodeStandardForm(form: FormData, headers: AxiosHeaders): RequestBody {
  const boundary = /boundary=([-\w]{10,70})/i.exec(String(headers.getContentType()))?.[1];
  const { blob, contentType } = encodeMultipart(form, boundary);
  headers.set({ 'Content-Type': contentType, 'Content-Length': blob.size });
  return new WholeBody(blob);
}

export function labelBlob(blob: Blob, headers: AxiosHeaders): void {
  headers.setContentType(typeOfBlob(blob));
}
