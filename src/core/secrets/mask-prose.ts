import type { Masker } from './mask';
import { maskJson } from './mask-json';
import { looksLikeCredential } from './names';

/** A start tag, and the text after it. */
const ELEMENT = /(<([\w:.-]+)(?:\s[^<>]*)?>)((?:\s*<value>)?(?:\s*<!\[CDATA\[)?\s*)([^<]*)/gi;

/** XML and HTML. `<code>` in a page and `<Key>` in a bucket's list hold no credential. */
function maskElements(text: string, masker: Masker): string {
  const ordinary = /<\/(Contents|Bucket)>/.test(text) ? /^(Key|xmlns.*)$/ : /^(code|xmlns.*)$/;
  const mask = (name: string, value: string): string =>
    !ordinary.test(name) && masker.isSecret(name, value) ? masker.hide(value, name) : value;
  return text.replace(ELEMENT, (_, tag: string, element: string, lead: string, content: string) => {
    // As in `<input name="password" value="…">` and `<entry key="token">`.
    const label = /\s(?:name|key)=["']([^"']*)/i.exec(tag)?.[1];
    const attributes = tag.replace(
      /(\s([\w:.-]+)=)("[^"]*|'[^']*)/g,
      (_attribute, start, name, quoted) =>
        start + quoted[0] + mask((/^(value|content)$/i.test(name) && label) || name, quoted.slice(1)),
    );
    const value = tag.endsWith('/>') || /^(input|meta)$/i.test(element) ? '' : content.split(']]>')[0].trim();
    const name = label && !masker.isSecret(element, value) && !/^(a|button)$/.test(element) ? label : element;
    return attributes + lead + mask(name, value) + content.slice(value.length);
  });
}

/** Text of no one format, which may have markup, JSON, headers or URLs in it. */
export function maskProse(text: string, masker: Masker): string {
  const { isExact } = masker.style;
  // A mask that is already there has a space in it, and does not end a word.
  const words = isExact ? /[^\s"'<>`\\]+/g : /[^\s"<>]+(?: \*{4}][^\s"<>]*)*/g;
  let masked = text.includes('<') ? maskElements(text, masker) : text;
  if (masked.includes('"'))
    masked = masked.replace(/(?:^|[{,])[ \t]*"[^"\n]{1,80}"[ \t]*:.*/gm, (json) => maskJson(json, masker));
  if (/(: |bearer )[\w+/=.~%-]{16}/i.test(masked))
    masked = masked.replace(/\b([\w-]{1,40}: |bearer )([\w+/=.~%-]{16,})/gi, (all, name, value) =>
      masker.isSecret(name, value) && looksLikeCredential(value) ? name + masker.hide(value, name) : all,
    );
  // As in GraphQL, and in a script on a page.
  if (masked.includes('"'))
    masked = masked.replace(/\b(\w{1,40})(: ?")([^"\n]*)/g, (all, name, colon, value) =>
      masker.isSecret(name, value) ? name + colon + masker.hide(value, name) : all,
    );
  if (!/=|:\/\//.test(masked)) return masked;
  return masked.replace(words, (word) => {
    if (!/=|:\/\//.test(word)) return word;
    const core = word.replace(/['),.]{1,3}$/, '');
    const isUrl = /:\/\/|^[\w./=-]*[?#][\w.%[\]-]+=/.test(core);
    return (isUrl ? masker.url(core) : masker.pairs(core, isExact)) + word.slice(core.length);
  });
}
