import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Rezo } from 'rezo';
import { cassette } from 'rezo/testing';
import { expect, test } from 'vitest';
import { failureOf } from '../support/failure';
import { temporaryFolder } from '../support/folder';
import { outputOf, runCommand } from '../support/program';
import { serve } from '../support/server';

const TOKEN = 'Zk3v9QxT7mB2wLp8Rd5Hn1Ys';

/** A writer that cannot seek puts each file's size after its data. */
const WRITE = `import gzip, io, sys, zipfile as z
path, text, way = sys.argv[1:]
data = text.encode() * 3
class Pipe(io.RawIOBase):
    def write(self, data): return out.write(data)
with open(path, 'wb') as out:
    if way == 'named gzip':
        with gzip.GzipFile('a.txt', 'wb', fileobj=out) as file: file.write(data)
        sys.exit()
    if way == 'behind a script': out.write(b'#!/bin/sh\\n')
    with z.ZipFile(Pipe() if way == 'piped' else out, 'w', z.ZIP_DEFLATED) as archive:
        archive.writestr('first', b'plain' * 9, z.ZIP_BZIP2 if way == 'beside bzip2' else z.ZIP_STORED)
        with archive.open('é/a', 'w', force_zip64=way == 'zip64') as file:
            file.write(gzip.compress(data) if way == 'nested' else data)`;

async function setUp(text: string, way: string) {
  const folder = temporaryFolder();
  const [given, got, path] = ['given', 'got', 'api.har'].map((name) => join(folder, name));
  await outputOf(runCommand('python3', ['-c', WRITE, given, text, way]));
  const archive = readFileSync(given);
  const server = await serve((_request, response) => response.end(archive));
  const headers = { Authorization: `Bearer ${TOKEN}` };
  const download = async () => {
    await new Rezo({ headers, features: [cassette(path)] }).download(server.url, got);
    return readFileSync(got);
  };
  return { archive, download, path, server };
}

test.each(['whole', 'piped', 'zip64', 'nested', 'behind a script', 'beside bzip2', 'named gzip'])(
  "Python's archive is refused with a secret, and replays unchanged without one: %s",
  async (way) => {
    const secret = await setUp(`key ${TOKEN} `, way);
    expect((await failureOf(secret.download())).message).toContain('an archive there holds a secret');
    expect(JSON.parse(readFileSync(secret.path, 'utf8')).log.entries).toEqual([]);

    const { archive, download, server } = await setUp('{"password":"example"}', way);
    expect([await download(), await download(), server.requests.length]).toEqual([archive, archive, 1]);
  },
);
