/** Browsers have no file streams. Each use is behind `hasSockets`, so they need only the type. */
export class FileLog {
  declare static of: (stream: object, first: Uint8Array) => FileLog | undefined;
  declare isIntact: boolean;
  declare add: (chunk: Uint8Array) => void;
  declare from: (position: number) => Uint8Array | undefined;
  declare close: () => void;
}
