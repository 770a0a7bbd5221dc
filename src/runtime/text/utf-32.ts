import { asBuffer } from '../buffer';

const BYTE_ORDER_MARK = 0xfeff;

/** Code points are small numbers, so most of them read as larger ones in the wrong byte order. */
function looksLittleEndian(bytes: Buffer): boolean {
  let votes = 0;
  for (let at = 0; at + 4 <= bytes.length; at += 4)
    votes += Math.sign(bytes.readUInt32BE(at) - bytes.readUInt32LE(at));
  return votes >= 0;
}

/** No TextDecoder knows UTF-32. Removes a byte order mark, and turns invalid bytes into U+FFFD. */
export function decodeUtf32(view: Uint8Array, label: string): string {
  const bytes = asBuffer(view);
  const isLittle = /le$/i.test(label) || (!/be$/i.test(label) && looksLittleEndian(bytes));
  const utf16 = Buffer.allocUnsafe(bytes.length);
  let end = 0;
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    let point = isLittle ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
    if (at === 0 && point === BYTE_ORDER_MARK) continue;
    if (point > 0x10ffff || (point >= 0xd800 && point <= 0xdfff)) point = 0xfffd;
    if (point <= 0xffff) end = utf16.writeUInt16LE(point, end);
    else end += utf16.write(String.fromCodePoint(point), end, 'utf16le');
  }
  return utf16.toString('utf16le', 0, end) + (bytes.length % 4 ? '\ufffd' : '');
}
