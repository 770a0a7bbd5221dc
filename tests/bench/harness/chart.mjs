import { fastestFirst, labelOf, rateOf, whole } from './tables.mjs';

const PANEL = 440;
const LABEL = 160;
const BAR = 205;
const ROW = 20;
const MARGIN = 20;

/** The chart has a background of its own: an image cannot know the colour of the page that it is on. */
const STYLE = `
  text { font: 12px system-ui, 'Segoe UI', Helvetica, Arial, sans-serif; fill: #1f2328 }
  .page { fill: #fff; stroke: #d1d9e0 }
  .bar { fill: #afb8c1 }
  .ours { fill: #0969da }
  .strong { font-weight: 600 }
  @media (prefers-color-scheme: dark) {
    text { fill: #e6edf3 }
    .page { fill: #0d1117; stroke: #3d444d }
    .bar { fill: #59636e }
    .ours { fill: #4493f8 }
  }`;

function panel({ title, samples }, left, top) {
  const entries = fastestFirst(samples);
  const best = rateOf(entries[0][1]);
  const bars = entries.flatMap(([name, own], index) => {
    const y = top + (index + 1) * ROW + 2;
    const width = Math.max(1, Math.round((rateOf(own) / best) * BAR));
    const isOurs = name.startsWith('rezo');
    const weight = isOurs ? ' class="strong"' : '';
    return [
      `<text x="${left + LABEL - 8}" y="${y}" text-anchor="end"${weight}>${labelOf(name)}</text>`,
      `<rect x="${left + LABEL}" y="${y - 11}" width="${width}" height="14" rx="2" class="${isOurs ? 'ours' : 'bar'}"/>`,
      `<text x="${left + LABEL + width + 6}" y="${y}"${weight}>${whole(rateOf(own))}</text>`,
    ];
  });
  return [`<text x="${left}" y="${top}" class="strong" style="font-size: 13px">${title}</text>`, ...bars];
}

/** An SVG of bars, with a panel for each `{ title, samples }`, two to a row. */
export function drawChart(panels) {
  const title = 'Requests a CPU-second (more is better; each panel has its own scale)';
  const parts = [];
  let top = 68;
  for (let index = 0; index < panels.length; index += 2) {
    const pair = panels.slice(index, index + 2);
    parts.push(...pair.flatMap((one, column) => panel(one, MARGIN + column * PANEL, top)));
    top += (Math.max(...pair.map(({ samples }) => Object.keys(samples).length)) + 2) * ROW;
  }
  const [width, height] = [2 * PANEL + MARGIN, top - ROW + 4];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img">`,
    `<title>${title}</title>`,
    `<style>${STYLE}\n</style>`,
    `<rect x="0.5" y="0.5" width="${width - 1}" height="${height - 1}" rx="8" class="page"/>`,
    `<text x="${MARGIN}" y="34" class="strong" style="font-size: 16px">${title}</text>`,
    ...parts,
    '</svg>\n',
  ].join('\n');
}
