// Writes docs/reference/api.md and the pages under docs/reference/api from the built declarations.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { referencePages } from './reference/pages.mjs';

const pages = await referencePages();
rmSync('docs/reference/api', { recursive: true, force: true });
mkdirSync('docs/reference/api');
for (const [path, text] of pages) writeFileSync(path, text);
