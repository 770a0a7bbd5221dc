import { fieldOf, type Fields, type Question, textOf } from './exchange';
import { looksLikeJson, maskAddress, maskForm, maskJsonText, maskText } from './mask-text';
import { boundaryOf, mapParts } from './multipart';
import type { Secrets } from './secrets';

function maskHeader(name: string, value: string, secrets: Secrets): string {
  const hideValue = (cookie: string): string =>
    cookie.replace(/^([^=]*=)?(.*)/, (_, lead = '', rest) => lead + secrets.hide(rest));
  // A cookie keeps its name and attributes, so that the jar treats it in the same way.
  if (/^set-cookie$/i.test(name)) return value.replace(/^[^;]*/, hideValue);
  if (/^cookie$/i.test(name)) return value.replace(/[^;]+/g, hideValue);
  if (/^(proxy-)?authorization$/i.test(name)) {
    const [, scheme = '', credential] = /^([\w-]+ +)?([^]*)/.exec(value)!;
    if (/^basic /i.test(scheme))
      secrets.hide(
        Buffer.from(credential, 'base64')
          .toString()
          .replace(/^[^:]*:(?=.)|:$/g, ''),
      );
    return scheme + secrets.hide(credential);
  }
  if (secrets.isSecret(name, value)) return secrets.hide(value);
  const mask = /^(location|referer)$/i.test(name) ? maskAddress : maskText;
  return secrets.hideKnown(mask(value, secrets));
}

export function maskHeaders(headers: Fields, secrets: Secrets): Fields {
  return headers.map(([name, value]) => [name, maskHeader(name, value, secrets)]);
}

function maskByType(text: string, type: string, secrets: Secrets): string {
  if (boundaryOf(type)) {
    return mapParts(text, type, ({ name, fileName, content }) => {
      if (secrets.isSecret(name, content)) return secrets.hide(content);
      return fileName === undefined || looksLikeJson(content) ? maskText(content, secrets) : content;
    });
  }
  if (/json/i.test(type) || looksLikeJson(text)) return maskJsonText(text, secrets);
  // Some token endpoints label a form as plain text.
  if (/urlencoded/i.test(type) || /^[\w.%[\]-]+=\S*$/.test(text)) return maskForm(text, secrets);
  if (/event-stream/i.test(type)) return text.replace(/(?<=^data:).*/gm, (data) => maskText(data, secrets));
  return maskText(text, secrets);
}

/** Gives the same Buffer if it holds no secret. */
export function maskBody(body: Buffer, type: string, secrets: Secrets): Buffer {
  const utf8 = boundaryOf(type) ? undefined : textOf(body);
  const isText = /^(text|multipart)\/|json|xml|urlencoded/i.test(type);
  if (!isText && (utf8 === undefined || (type && !looksLikeJson(utf8)))) return body;
  // Latin-1 gives every byte back as it was, whatever the real encoding is.
  const text = utf8 ?? body.toString('latin1');
  const masked = secrets.hideKnown(maskByType(text, type, secrets));
  return masked === text ? body : Buffer.from(masked, utf8 === undefined ? 'latin1' : 'utf8');
}

export function maskQuestion(question: Question, secrets: Secrets): Question {
  const { method, url, body } = question;
  return {
    method,
    headers: maskHeaders(question.headers, secrets),
    url: maskAddress(url, secrets).replace(/(?<=\/\/[^/]*)\/.*/, (path) => secrets.hideKnown(path)),
    body: body && maskBody(body, fieldOf(question, 'content-type'), secrets),
  };
}
