import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { VERSION } from '../../apps/client/src/platform/version.ts';
import { serveRepositories } from './git-server.ts';
import { ROOT } from './pack-client.ts';

/** Copies the packed client's build, changed so that it says that it is of `version`. */
export function copyBuild(target: string, version = VERSION) {
  fs.cpSync(dirname(fs.realpathSync(process.env.PACKED_CLIENT)), target, { recursive: true });
  const programs = fs.readdirSync(target).filter((name) => name.endsWith('.cjs'));
  for (const name of [...programs, '.claude-plugin/plugin.json']) {
    const text = fs.readFileSync(join(target, name), 'utf8');
    fs.writeFileSync(join(target, name), text.replaceAll(`"${VERSION}"`, `"${version}"`));
  }
  return target;
}

/** A maintainer's repository on the machine, with as much in it as the release script reads. */
export async function newRepository(machine) {
  const folder = join(machine.root, 'repositories', 'claude-turbo.git');
  const build = join(folder, 'apps', 'client', 'dist');
  const git = async (command) => (await machine.sh(`cd '${folder}' && git ${command}`)).trim();
  machine.put(join(machine.home, '.gitconfig'), '[user]\nname=Test\nemail=test@example.invalid\n');
  for (const name of ['LICENSE', '.gitignore']) {
    machine.put(join(folder, name), fs.readFileSync(join(ROOT, name)));
  }
  await git('init -q -b main');

  const repository = {
    folder,
    build,
    git,
    async commitAndBuild(version = VERSION) {
      machine.put(join(folder, 'package.json'), { version });
      await git(`add -A && git commit -q -m 'Prepare ${version}'`);
      copyBuild(build, version);
    },
    runScript: () =>
      machine.run(process.execPath, [join(ROOT, 'scripts', 'release-plugin.js')], { cwd: folder }),
    async release(version = VERSION) {
      await repository.commitAndBuild(version);
      const { code, stderr } = await repository.runScript();
      expect(code, stderr).toBe(0);
    },
    /** Returns the repository's git URL. */
    serve: async () => `${await serveRepositories(dirname(folder))}/claude-turbo.git`,
  };
  return repository;
}
