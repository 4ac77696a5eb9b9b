import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { numberedLines } from '../../rig/machine.ts';
import { startServer } from '../../rig/server.ts';
import { read } from '../../rig/stand-in-api.ts';
import { machineOf } from '../client/machine-of.ts';
import { serverOf } from '../server/server-of.ts';
import { connectToMcp } from './mcp-tools.ts';

const namesThatHold = (effects) => Object.keys(effects).filter((name) => effects[name]);

/** The variables that the client is seen to obey. */
export async function clientVariables(build) {
  const machine = await machineOf(build);
  const elsewhere = join(machine.root, 'elsewhere');
  const printed = async (command, env) =>
    (await machine.tryTurbo([command, '--json'], { env })).stdout;
  const namesFolder = async (command, variable) =>
    (await printed(command, { [variable]: elsewhere })).includes(elsewhere);

  machine.put(join(elsewhere, 'CLAUDE.md'), '- Use pnpm as the package manager.\n');
  const mcp = await connectToMcp(machine, { CLAUDE_PROJECT_DIR: elsewhere });
  const codebook = await mcp.callTool({ name: 'derive_codebook', arguments: {} });

  const folders = {
    CLAUDE_TURBO_HOME: await namesFolder('status', 'CLAUDE_TURBO_HOME'),
    CLAUDE_CONFIG_DIR: await namesFolder('uninstall', 'CLAUDE_CONFIG_DIR'),
  };

  await machine.turbo('install');
  const file = machine.file('a.ts', numberedLines(150));
  const [, again] = await machine.claude([read(file), read(file)], {
    env: { CLAUDE_TURBO: 'off' },
  });
  await machine.turbo('stop');

  machine.configure({ telemetry_url: machine.api.url });
  return namesThatHold({
    CLAUDE_PROJECT_DIR: JSON.stringify(codebook).includes('pnpm'),
    CLAUDE_TURBO: again.text.includes('value150'),
    DO_NOT_TRACK: !JSON.parse(await printed('status', { DO_NOT_TRACK: '1' })).telemetry.enabled,
    ...folders,
  });
}

/** The documented variables that the server is seen to read, mostly by refusing a bad value. */
export async function serverVariables(build) {
  const pages = ['reference/server-settings.md', 'self-hosting.md'];
  const page = readFileSync(
    pages.map((name) => join(build.root, 'docs', name)).find(existsSync),
    'utf8',
  );
  const documented = [...page.matchAll(/^\| `([A-Z_]+)`/gm)].map(([, name]) => name);
  const refusalOf = (env) =>
    startServer(env, build.serverMain).then(
      (server) => server.stop().then(() => ''),
      (error) => error.message,
    );

  // These two take any text, so they are tried apart.
  const checked = documented.filter((name) => name !== 'HOST' && name !== 'DATA_DIR');
  const refusal = await refusalOf(Object.fromEntries(checked.map((name) => [name, 'not valid'])));
  const belowAFile = join(build.serverMain, 'data');
  return [
    ...checked.filter((name) => new RegExp(`^${name} must`, 'm').test(refusal)),
    ...namesThatHold({
      HOST: (await serverOf(build, { HOST: 'localhost' })).url.includes('localhost'),
      DATA_DIR: (await refusalOf({ DATA_DIR: belowAFile })).includes(belowAFile),
    }),
  ];
}
