// Makes link previews for URLs that users supply, and keeps those URLs away from your own network.
// Run: node docs/examples/user-urls.mjs
import rezo from 'rezo';
import { guard } from 'rezo/features';
import { startBlog } from './servers/blog.mjs';

// The demo's "public" blog runs on this machine, so it needs `allow` and `lookup`. Your program needs neither.
const demo = await startBlog();

// A child of the default import keeps no cookies, so one user's fetch leaves nothing for the next.
const web = rezo.create({
  features: [guard({ allow: demo.allow })], // Refuses addresses that are not public, after redirects too.
  lookup: demo.lookup,
  proxy: false, // The guard cannot see where a proxy connects, so it would refuse the environment's.
  timeouts: { total: 5000 }, // Also ends a body that comes one byte at a time.
  maxContentLength: 1_000_000, // Counts bytes after decompression.
  maxRedirects: 5,
  responseType: 'text',
});

async function preview(url) {
  if (!URL.canParse(url) || !['http:', 'https:'].includes(new URL(url).protocol)) return 'Not a web address';
  try {
    const { data } = await web.get(url);
    // The title is a stranger's text. Escape it before you put it in a page.
    return /<title>([^<]{1,200})/i.exec(data)?.[1] ?? 'No title';
  } catch (error) {
    // The reason is for your log. It can name a private address, so every failure looks the same to the user.
    console.log(`   log: ${error.code}: ${error.message}`);
    return 'No preview';
  }
}

for (const url of demo.urls) console.log(`${url} → ${await preview(url)}\n`);
