import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { RezoFormData } from 'rezo';

export const PAYLOAD = `<${'é日本語 '.repeat(150)}>`;

async function* pieces() {
  const bytes = Buffer.from(PAYLOAD);
  // The cut falls inside a character.
  yield bytes.subarray(0, 2);
  yield bytes.subarray(2);
}

function formOf(form, part) {
  form.append('file', part, 'file.txt');
  return form;
}

function isWholeForm(text, headers) {
  const boundary = /boundary=(.+)/.exec(headers['content-type'])?.[1];
  const [, part, end] = text.split(`--${boundary}`);
  return part?.endsWith(`\r\n\r\n${PAYLOAD}\r\n`) && end?.trim() === '--';
}

interface Body {
  /** `file` holds the payload. */
  make(file: string): unknown;
  /** Whether the server got all of it. By default it must get the payload alone. */
  isWhole?(text: string, headers): boolean;
  /** It can be read only once, so a second call may refuse it. */
  isStream?: boolean;
  /** Calls that start together are given the same one. */
  isShared?: boolean;
}

export const BODIES: Record<string, Body> = {
  none: { make: () => undefined, isWhole: (text) => text === '' },
  text: { make: () => PAYLOAD },
  json: { make: () => ({ PAYLOAD }), isWhole: (text) => text === JSON.stringify({ PAYLOAD }) },
  params: {
    make: () => new URLSearchParams({ PAYLOAD }),
    isWhole: (text) => new URLSearchParams(text).get('PAYLOAD') === PAYLOAD,
  },
  'slice of bytes': { make: () => new TextEncoder().encode(`[${PAYLOAD}]`).subarray(1, -1) },
  blob: { make: () => new Blob([PAYLOAD]) },
  stream: { make: () => Readable.from(pieces(), { objectMode: false }), isStream: true },
  'file stream': { make: (file) => createReadStream(file), isStream: true, isShared: true },
  'web stream': { make: () => ReadableStream.from(pieces()), isStream: true },
  FormData: { make: () => formOf(new FormData(), new Blob([PAYLOAD])), isWhole: isWholeForm },
  'form with a stream': {
    make: (file) => formOf(new RezoFormData(), createReadStream(file)),
    isWhole: isWholeForm,
    isStream: true,
  },
};
