// Each byte becomes several times dearer, once, when a parse outgrows V8's young generation. That
// step would pass for growth, so the measuring is done in a process where both sizes fit.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const program = fileURLToPath(new URL('linear-time/growth.ts', import.meta.url));
const roomy = ['--min-semi-space-size=128', '--max-semi-space-size=128'];
execFileSync(process.execPath, [...process.execArgv, ...roomy, program], { stdio: 'inherit' });
