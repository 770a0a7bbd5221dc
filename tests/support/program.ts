import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { quickStart } from './quick-start.mts';

export const projectRoot = fileURLToPath(new URL('../..', import.meta.url));

export interface CommandOptions {
  /** The project's root by default, where `rezo` resolves to the built package. */
  cwd?: string;
  /** Added to this process's environment. */
  env?: Record<string, string | undefined>;
  /** Milliseconds until the child is killed. */
  timeout?: number;
}

export interface ProgramOptions extends CommandOptions {
  type?: 'module' | 'commonjs';
  nodeOptions?: string[];
}

export interface Outcome {
  stdout: string;
  stderr: string;
  /** `null` when a signal ended the child, as it does at the timeout. */
  code: number | null;
}

/** Runs JavaScript, an ES module by default, in a child Node. Resolves however the child ends. */
export function runProgram(source: string, options: ProgramOptions = {}): Promise<Outcome> {
  const { type = 'module', nodeOptions = [] } = options;
  // The integration tests run the faults on these two, which have none of Node's flags.
  if (process.versions.bun) return runCommand(process.execPath, ['--no-install', '--eval', source], options);
  if (process.versions.deno) return runCommand(process.execPath, ['eval', '--no-lock', source], options);
  return runCommand(
    process.execPath,
    [...quickStart, ...nodeOptions, `--input-type=${type}`, '--eval', source],
    options,
  );
}

/** Runs a command without blocking, so that this process's servers can answer it. */
export function runCommand(command: string, args: string[], options: CommandOptions = {}): Promise<Outcome> {
  const { cwd = projectRoot, env, timeout = 25_000 } = options;
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, {
      cwd,
      env: { ...process.env, FORCE_COLOR: undefined, ...env },
      timeout,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    let stdout = '';
    let stderr = '';
    child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
    child.on('error', reject).on('close', (code) => resolve({ stdout, stderr, code }));
  });
}

/** What a child printed, trimmed. Throws with all of its output if it failed. */
export async function outputOf(running: Promise<Outcome>): Promise<string> {
  const { stdout, stderr, code } = await running;
  if (code !== 0) throw new Error(`The child process ended with code ${code}\n${stdout}\n${stderr}`);
  return stdout.trim();
}
