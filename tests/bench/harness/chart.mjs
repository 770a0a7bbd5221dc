import { summaryOf } from './statistics.mjs';
import { cheapestFirst, labelOf, printed } from './tables.mjs';

const PANEL = 440;
const LABEL = 185;
const BAR = 185;
const ROW = 20;
const MARGIN = 20;

/** The chart has a background of its own: an image cannot know the colour of the page that it is on. */
const STYLE = `
  text { font: 12px system-ui, 'Segoe UI', Helvetica, Arial, sans-serif; fill: #1f2328 }
  .page { fill: #fff; stroke: #d1d9e0 }
  .bar { fill: #afb8c1 }
  .ours { fill: #0969da }
  .spread { stroke: #1f2328 }
  .strong { font-weight: 600 }
  @media (prefers-color-scheme: dark) {
    text { fill: #e6edf3 }
    .page { fill: #0d1117; stroke: #3d444d }
    .bar { fill: #59636e }
    .ours { fill: #4493f8 }
    .spread { stroke: #e6edf3 }
  }`;

function panel({ title, samples, measure }, left, top) {
  const entries = cheapestFirst(samples, measure).map(([name, own]) => [name, summaryOf(own, measure)]);
  const most = Math.max(...entries.map(([, { high }]) => high));
  const widthOf = (figure) => Math.max(1, Math.round((figure / most) * BAR));
  const start = left + LABEL;
  const bars = entries.flatMap(([name, { low, middle, high }], index) => {
    const y = top + (index + 1) * ROW + 2;
    const isOurs = name.startsWith('rezo');
    const weight = isOurs ? ' class="strong"' : '';
    return [
      `<text x="${start - 8}" y="${y}" text-anchor="end"${weight}>${labelOf(name)}</text>`,
      `<rect x="${start}" y="${y - 11}" width="${widthOf(middle)}" height="14" rx="2" class="${isOurs ? 'ours' : 'bar'}"/>`,
      `<path d="M${start + widthOf(low)} ${y - 4}H${start + widthOf(high)}" class="spread"/>`,
      `<text x="${start + widthOf(high) + 6}" y="${y}"${weight}>${printed(middle)}</text>`,
    ];
  });
  return [`<text x="${left}" y="${top}" class="strong" style="font-size: 13px">${title}</text>`, ...bars];
}

/** An SVG of bars, with a panel for each workload, two to a row. */
export function drawChart({ runtime, workloads, cold }) {
  const panels = [...workloads];
  if (cold)
    panels.push({
      title: 'Cold process to first response (wall time, in ms)',
      samples: cold,
      measure: 'wall',
    });
  if (panels.length === 0) throw new Error('A chart needs a workload that makes requests');
  const title = 'CPU for a request, in µs (less is better)';
  const legend = `Bars are medians, and lines join the quartiles. Each panel has its own scale. Node ${runtime.node}.`;
  const parts = [`<text x="${MARGIN}" y="54">${legend}</text>`];
  let top = 88;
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
