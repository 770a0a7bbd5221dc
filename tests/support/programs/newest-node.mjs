import { fileURLToPath } from 'node:url';
import { fromCondaForge } from './conda.mjs';

const version = '26.10.0';
const remedy = `Install micromamba, or set NEWEST_NODE to the path of Node ${parseInt(version)} or later.`;

/** The path of a recent Node: the one that `NEWEST_NODE` names, or conda-forge's. */
export async function newestNode() {
  return process.env.NEWEST_NODE || fromCondaForge({ name: 'nodejs', version, program: 'node', remedy });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(await newestNode());
