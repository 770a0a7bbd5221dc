// To browsers, EUC-KR means Windows code page 949, which has all 11,172 Hangul syllables.
// Node's decoder knows only the 2,350 of KS X 1001. The others need no stored table:
// the code page lists them in Unicode order.

/** The UTF-16 unit of each two-byte code; 0 where there is none. */
let table: Uint16Array | undefined;

function buildTable(decoder: TextDecoder): Uint16Array {
  const units = new Uint16Array(0x10000);
  for (let lead = 0xa1; lead <= 0xfd; lead++) {
    // This row is for private use, which browsers leave unmapped.
    if (lead === 0xc9) continue;
    for (let trail = 0xa1; trail <= 0xfe; trail++) {
      const unit = decoder.decode(Uint8Array.of(lead, trail)).charCodeAt(0);
      if (unit !== 0xfffd) units[(lead << 8) | trail] = unit;
    }
  }
  units.set([0x20ac, 0xae], 0xa2e6);

  const known = new Set(units);
  let syllable = 0xac00;
  for (let code = 0x8141; code <= 0xc652; code++) {
    const trail = code & 0xff;
    const isLetter = /[A-Za-z]/.test(String.fromCharCode(trail));
    if (!isLetter && (trail < 0x81 || trail > (code < 0xa100 ? 0xfe : 0xa0))) continue;
    while (known.has(syllable)) syllable++;
    units[code] = syllable++;
  }
  return units;
}

export function decodeKorean(bytes: Uint8Array, decoder: TextDecoder): string {
  table ??= buildTable(decoder);
  const text = Buffer.allocUnsafe(bytes.length * 2);
  let end = 0;
  for (let index = 0; index < bytes.length; index++) {
    let unit = bytes[index];
    if (unit > 0x80 && unit < 0xff && index + 1 < bytes.length) {
      const trail = bytes[index + 1];
      unit = table[(unit << 8) | trail] || 0xfffd;
      // An ASCII byte that completes no character is a character of its own.
      if (unit !== 0xfffd || trail >= 0x80) index++;
    } else if (unit >= 0x80) {
      unit = 0xfffd;
    }
    end = text.writeUInt16LE(unit, end);
  }
  return text.toString('utf16le', 0, end);
}
