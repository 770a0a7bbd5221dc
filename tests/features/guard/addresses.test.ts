import { guard, isPublicAddress } from 'rezo/features';
import { describe, expect, test } from 'vitest';

// Nothing in this file makes a request.

const words = (text) => text.trim().split(/\s+/);

describe('isPublicAddress', () => {
  // The address before a block, its first, its last, and the one after. `-` is a neighbour that is not public.
  test.each([
    '- 0.0.0.0 0.255.255.255 1.0.0.0',
    '9.255.255.255 10.0.0.0 10.255.255.255 11.0.0.0',
    '100.63.255.255 100.64.0.0 100.127.255.255 100.128.0.0',
    '126.255.255.255 127.0.0.0 127.255.255.255 128.0.0.0',
    '169.253.255.255 169.254.0.0 169.254.255.255 169.255.0.0',
    '172.15.255.255 172.16.0.0 172.31.255.255 172.32.0.0',
    '191.255.255.255 192.0.0.0 192.0.0.8 192.0.0.9',
    '192.0.0.10 192.0.0.11 192.0.0.255 192.0.1.0',
    '192.0.1.255 192.0.2.0 192.0.2.255 192.0.3.0',
    '192.88.98.255 192.88.99.0 192.88.99.255 192.88.100.0',
    '192.167.255.255 192.168.0.0 192.168.255.255 192.169.0.0',
    '198.17.255.255 198.18.0.0 198.19.255.255 198.20.0.0',
    '198.51.99.255 198.51.100.0 198.51.100.255 198.51.101.0',
    '203.0.112.255 203.0.113.0 203.0.113.255 203.0.114.0',
    '223.255.255.255 224.0.0.0 239.255.255.255 -',
    '- 240.0.0.0 255.255.255.255 -',
    '- 2001:1:: 2001:1ff:ffff:: 2001:200::',
    '2001:db7:ffff:: 2001:db8:: 2001:db8:ffff:: 2001:db9::',
    '168.63.129.15 168.63.129.16 168.63.129.16 168.63.129.17',
    '161.25.255.255 161.26.0.0 161.26.255.255 161.27.0.0',
    '166.7.255.255 166.8.0.0 166.11.255.255 166.12.0.0',
    '199.36.153.3 199.36.153.4 199.36.153.11 199.36.153.12',
    '2600:2d00:2:fff:: 2600:2d00:2:1000:: 2600:2d00:2:10ff:: 2600:2d00:2:1100::',
    '2600:2d00:2:1fff:: 2600:2d00:2:2000:: 2600:2d00:2:20ff:: 2600:2d00:2:2100::',
    '- 3fff:: 3fff:fff:ffff:: 3fff:1000::',
  ])('knows the edges of %s', (row) => {
    const addresses = words(row);
    expect(addresses.map(isPublicAddress)).toEqual([
      addresses[0] !== '-',
      false,
      false,
      addresses[3] !== '-',
    ]);
  });

  test.each(
    words(`
      :: ::1 0:0:0:0:0:0:0:1 100::1 100:0:0:1::1 1fff::1 2001:1::4 2001:2::1 2001:4:113::1 2001:10::1 2001:40::1
      4000::1 5f00::1 fc00::1 fdff::1 fe80::1 FEBF::1 fec0::1 ff02::1 ff0e::1 fe80::1%eth0 2606:4700::1%1
    `),
  )('%s is not public', (address) => expect(isPublicAddress(address)).toBe(false));

  test.each(
    words(`
      192.31.196.1 192.52.193.1 192.175.48.1 2001:1::1 2001:1::2 2001:1::3 2001:3::1 2001:4:112::1 2001:20::1
      2001:3f::1 2620:4f:8000::1 2606:4700::1111 2A00:1450:0:0:0:0:0:1
    `),
  )('%s is public', (address) => expect(isPublicAddress(address)).toBe(true));

  test.each([
    ['mapped', '::ffff:8.8.8.8', '::ffff:127.0.0.1'],
    ['mapped, in hexadecimal', '0:0:0:0:0:FFFF:808:808', '::ffff:a00:1'],
    ['NAT64', '64:ff9b::8.8.8.8', '64:ff9b::c0a8:1'],
    ['NAT64, with the address of a cloud', '64:ff9b::168.63.129.17', '64:ff9b::168.63.129.16'],
    ['6to4', '2002:808:808::1', '2002:7f00:1::808:808'],
    ["Teredo, by the client's", '2001:0:808:808::f7f7:f7f7', '2001:0:808:808::80ff:fffe'],
    ["Teredo, by the server's", '2001:0:101:101::f7f7:f7f7', '2001:0:a00:1::f7f7:f7f7'],
  ])('judges the IPv4 address inside: %s', (_form, open, closed) => {
    expect([open, closed].map(isPublicAddress)).toEqual([true, false]);
  });

  test.each(words('::8.8.8.8 ::127.0.0.1 ::ffff:0:8.8.8.8 64:ff9b:1::8.8.8.8 64:ff9b:1:808:8:800::'))(
    '%s is not public, whatever it holds',
    (address) => expect(isPublicAddress(address)).toBe(false),
  );

  test.each([
    '',
    'example.com',
    '8.8.8',
    '010.8.8.8',
    '0x8.8.8.8',
    ' 8.8.8.8',
    '8.8.8.8/32',
    8,
    null,
    ['8.8.8.8'],
  ])('%j is no address', (value) => expect(isPublicAddress(value as string)).toBe(false));
});

describe('a bad setting fails when the guard is made', () => {
  test.each([
    ['yes', /^guard must be/],
    [{ alow: [] }, /guard\.alow/],
    [{ allow: 'localhost' }, /^guard\.allow must be/],
    [{ deny: [1] }, /^guard\.deny must be/],
    [{ trustProxy: 'false' }, /^guard\.trustProxy must be/],
  ])('%j', (options, message) => expect(() => guard(options as never)).toThrow(message));

  test.each([
    '',
    'a b',
    ...words(`
      127.0.0.0/33 ::/129 127.0.0.0/ 127.0.0.0/-1 127.1 0177.0.0.1 127.0.0.256 2130706433 ::1%lo * a.*.test .test
      http://a.test a.test/path a.test/8 a.test:80 me@a.test a.test,b.test
    `),
  ])('the entry %j', (entry) => {
    for (const key of ['allow', 'deny'])
      expect(() => guard({ [key]: ['a.test', entry] })).toThrow(`guard.${key}[1] must be an address`);
  });
});
