// Downloads a file with a progress bar. It continues after a cut connection, and after Ctrl-C if you run it again.
// Run: node docs/examples/download.mjs [url [file [sha256]]]
import rezo from 'rezo';
import { startMirror } from './servers/mirror.mjs';

const [givenUrl, file = 'release.bin', givenHash] = process.argv.slice(2);
const { url, sha256 } = givenUrl ? { url: givenUrl, sha256: givenHash } : await startMirror();

const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;

// On a terminal the cursor goes back to the start of the line, so that the next text replaces this one.
const show = (text) => process.stdout.write(process.stdout.isTTY ? `${text}\x1b[K\r` : `${text}\n`);
const clearBar = () => process.stdout.isTTY && show('');

function drawBar({ loaded, total, progress, rate }) {
  const speed = rate ? `, ${megabytes(rate)}/s` : '';
  // A server need not say how long the file is.
  if (!total) return show(megabytes(loaded) + speed);
  const bar = '█'.repeat(Math.round(progress * 30)).padEnd(30, '░');
  show(`${bar} ${Math.floor(progress * 100)}% of ${megabytes(total)}${speed}`);
}

try {
  const { path, size } = await rezo
    .download(url, file, {
      resume: true, // Keeps the unfinished part for the next run.
      retry: { limit: 5, delay: 200, onRetry: clearBar }, // Continues a cut body within this run.
      timeout: 30_000, // Limits silence, not the whole download.
      checksum: sha256 ? { expected: sha256 } : undefined,
    })
    .on('progress', drawBar);
  clearBar();
  console.log(`Saved ${size} bytes to ${path}`);
} catch (error) {
  clearBar();
  console.error(`The download failed: ${error.message}`);
  process.exitCode = 1;
}
