import { spawn, type ChildProcess } from 'node:child_process';
import { log } from '../../platform/log.ts';
import type { Paths } from '../../platform/paths.ts';
import { backgroundOptions, nodePath, daemonArguments } from '../../platform/programs.ts';

// Both wait for their standard input to close, and start the daemon again unless it said
// goodbye. A shell that is blocked on a read costs about a megabyte, where Node would cost forty.
// The pause lets the dead process's port come free, and keeps a crash loop from spinning.
const SHELL_SCRIPT =
  'read -r goodbye && exit 0; sleep 0.1; [ -x "$1" ] || { shift; set -- node "$@"; }; exec "$@"';
const NODE_SCRIPT = `
  const [node, ...args] = process.argv.slice(1);
  const options = { detached: true, stdio: 'ignore', windowsHide: true };
  process.stdin.on('data', () => process.exit()).on('close', () =>
    setTimeout(() => require('child_process').spawn(node, args, options).unref(), 100));`;

const REPLACE_AFTER_MS = 1000;

/** Brings the daemon back if it dies. The daemon does the same for it. */
export class Supervisor {
  private child: ChildProcess | undefined;
  private released = false;

  constructor(private readonly paths: Paths) {}

  start(): void {
    if (this.released) return;
    const daemon = [nodePath(), ...daemonArguments(this.paths)];
    const [program, args] =
      process.platform === 'win32'
        ? [nodePath(), ['-e', NODE_SCRIPT, '--', ...daemon]]
        : ['/bin/sh', ['-c', SHELL_SCRIPT, 'claude-turbo-supervisor', ...daemon]];
    const options = backgroundOptions(this.paths);
    this.child = spawn(program, args, { ...options, stdio: ['pipe', 'ignore', 'ignore'] });
    this.child.on('error', (error) => log(this.paths, 'The supervisor did not start', error));
    this.child.on('exit', () => setTimeout(() => this.start(), REPLACE_AFTER_MS));
    this.child.stdin?.on('error', () => undefined);
  }

  /** A successor gets the supervisor's environment, so a change to ours calls for a new supervisor. */
  renew(): void {
    const old = this.child?.removeAllListeners('exit');
    if (!old?.stdin?.writable) return;
    old.stdin.end('\n');
    this.start();
  }

  /** Lets the supervisor go, with or without its starting a new daemon. */
  async release(restart: boolean): Promise<void> {
    this.released = true;
    const pipe = this.child?.stdin;
    if (pipe?.writable) await new Promise<void>((done) => pipe.end(restart ? '' : '\n', done));
  }
}
