/** A comment, a CDATA section, a tag or text. One that is never closed takes the rest, which keeps the time linear. */
const TOKEN = /<!--[^]*?(?:-->|$)|<!\[CDATA\[([^]*?)(?:\]\]>|$)|<([^<>]*)>|([^<]+)/g;
const MESSAGE_TAG = /^([\w.-]+:)?message(\s|$)/i;
const HTML_TAG = /^(!doctype\s+)?html(\s|$)/i;
const ENTITY = /&(?:(lt|gt|amp|quot|apos)|#(\d+|x[\da-fA-F]+));/g;
const NAMED: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

function decodeEntities(text: string): string {
  return text.replace(ENTITY, (entity, name?: string, digits?: string) => {
    if (name) return NAMED[name];
    const code = Number(`0${digits}`);
    const isCharacter = code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
    return isCharacter ? String.fromCodePoint(code) : entity;
  });
}

/** The first `<Message>` that holds only text, as S3, Azure and SQS write their errors. */
export function messageInXml(xml: string): string | undefined {
  let message: string | undefined;
  for (const [, literal, tag, text] of xml.matchAll(TOKEN)) {
    if (tag === undefined) {
      if (message !== undefined) message += literal ?? decodeEntities(text ?? '');
      continue;
    }
    if (HTML_TAG.test(tag)) return undefined;
    if (tag[0] === '/' && message?.trim()) return message;
    // Without the tags inside a message, the masker could not tell which of its parts are secret.
    message = MESSAGE_TAG.test(tag) && !tag.endsWith('/') ? '' : undefined;
  }
  return undefined;
}
