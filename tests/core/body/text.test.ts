import rezo from 'rezo';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { serve } from '../../support/server';

describe.each(adapters)('text over %s', (adapter) => {
  async function read(hex, parameters, config = {}) {
    const server = await serve((_, response) =>
      response.writeHead(200, { 'content-type': `text/plain${parameters}` }).end(Buffer.from(hex, 'hex')),
    );
    return (await rezo.get(server.url, { adapter, responseType: 'text', ...config })).data;
  }

  test.each([
    ['windows-1252', '8093e994', '€“é”'],
    ['ISO-8859-1', '80e9', '€é'],
    ['"Shift_JIS"', '93fa967b7f', '日本\x7f'],
    ['euc-kr', '8c63b9e6b0a2c7cf', '똠방각하'],
    ['gb2312', 'd6d0a2e395328236', '中€𠀀'],
    ['koi8-u', 'aeb4', 'ўЄ'],
    ['big5', 'a4a48740', '中䏰'],
    ['ibm866', '801a7f', 'А\x1a\x7f'],
    ['windows-1255', 'e0ca', 'א\u05ba'],
    ['UTF-16LE', '48006900', 'Hi'],
    ['utf-16be', '00480069', 'Hi'],
    ['utf-16', '604f7d59', '你好'],
    ['utf-32le', '4800000069000000', 'Hi'],
    ['utf-32', 'fffe00004800000069000000', 'Hi'],
    ['utf-32', '0000feff0001f60000004e00', '😀一'],
    ['utf-32', '000001000000004800000069', 'ĀHi'],
    ['utf-32be', '001100000000d8000000004800', '\ufffd\ufffdH\ufffd'],
    ['euc-jp', 'c6fc8fb0a1', '日丂'],
    ['x-user-defined', '61ff', 'a\uf7ff'],
    ['ISO-2022-JP', '1b2442467c4b5c1b2842', '日本'],
    ['base64', '61ff', 'a\ufffd'],
    ['no-such-charset', '61ff', 'a\ufffd'],
  ])('the charset %s is decoded as browsers decode it', async (charset, hex, text) => {
    expect(await read(hex, `; charset=${charset}`)).toBe(text);
  });

  test.each([
    ['utf-16', '{"a":"é"}'],
    ['utf-16', '<a/>\n'],
    ['iso-2022-jp', '日本'],
  ])('UTF-8 that cannot be the declared %s stays UTF-8', async (charset, text) => {
    expect(await read(Buffer.from(text).toString('hex'), `; charset=${charset}`)).toBe(text);
  });

  test('a charset inside another parameter does not count', async () => {
    expect(await read('e9', '; note="; charset=koi8-r"; Charset=latin1')).toBe('é');
  });

  test('valid UTF-8 beats the declared charset, even when it holds U+FFFD', async () => {
    expect(await read('c3a9efbfbd', '; charset=latin1')).toBe('é\ufffd');
  });

  test.each([
    ['efbbbfc3a9ff', 'é\ufffd'],
    ['fffee900', 'é'],
    ['feff00e9', 'é'],
  ])('the byte order mark of %s beats the declared charset, and is removed', async (hex, text) => {
    expect(await read(hex, '; charset=latin1')).toBe(text);
  });

  test.each([
    ['latin1', 'c3a980', 'Ã©\x80'],
    ['binary', 'fffe', 'ÿþ'],
    ['base64', 'efbbbf', '77u/'],
    ['hex', 'c3a9', 'c3a9'],
    ['utf8', 'efbbbfe9', '\ufffd'],
    ['windows-1251', 'c3a9', 'Г©'],
  ])('responseEncoding %s beats everything', async (responseEncoding, hex, text) => {
    expect(await read(hex, '; charset=shift_jis', { responseEncoding })).toBe(text);
  });

  test('an unknown responseEncoding is named', async () => {
    await expect(read('61', '', { responseEncoding: 'utf-9' })).rejects.toMatchObject({
      code: 'ERR_BAD_OPTION_VALUE',
      message: expect.stringContaining('utf-9'),
    });
  });
});
