import { PROFILES } from '@claude-turbo/model-params';
import type { Command } from 'commander';
import { loadConfig, problemsIn } from '../../state/config/config.ts';
import { faultsOf, removeFromConfig, setInConfig } from '../../state/config/edit.ts';
import { configJsonSchema, pathOfKey, valueAtPath } from '../../state/config/keys.ts';
import { tryJson } from '../../platform/json-values.ts';
import { loadHeuristics } from '../../state/params/effective.ts';
import { locatePaths } from '../../platform/paths.ts';
import { readJsonFile } from '../../platform/files/json-file.ts';
import { messageOf, UserError } from '../../platform/user-error.ts';
import { JSON_FLAG, report, warn, type JsonOption } from '../../platform/terminal/output.ts';
import { chooseProfile } from './profile.ts';

function get(key: string | undefined, flags: JsonOption): void {
  const paths = locatePaths(process.env);
  const { config, problems } = loadConfig(paths);
  warn(...problems);
  const path = key === undefined ? [] : pathOfKey(key);
  // A rule that the user has not set still has params in force.
  const inForce = { heuristics: loadHeuristics(paths, config) };
  const value = valueAtPath(config, path) ?? valueAtPath(inForce, path);
  if (value === undefined && path[0] === 'heuristics')
    throw new UserError(`"${key}" is not a setting.`);
  const text = typeof value === 'string' ? value : JSON.stringify(value ?? null, null, 2);
  report(flags, value ?? null, [{ verbatim: text }]);
}

async function set(key: string, typed: string): Promise<void> {
  const paths = locatePaths(process.env);
  const path = pathOfKey(key);
  const profile = key === 'profile' && PROFILES.find((name) => name === typed);
  if (profile) return chooseProfile(profile, {});

  // What was typed is JSON if the setting takes that, and otherwise text, or a list of that one text.
  const [asJson, ...others] = [
    parseOrKeep(typed),
    typed,
    ...(path[0] === 'exclude' && path[1] ? [[typed]] : []),
  ];
  const fits = (value: unknown) => faultsOf(paths, path, value).length === 0;
  const value = fits(asJson) ? asJson : (others.find(fits) ?? asJson);
  setInConfig(paths, [[path, value]]);
  console.log(`${key} = ${JSON.stringify(value)}`);
  if (key === 'port') console.log('Run "claude-turbo install" to move to that port.');
}

function parseOrKeep(typed: string): unknown {
  const value = tryJson(typed);
  return value === undefined ? typed : value;
}

function validate(file: string | undefined, flags: JsonOption): void {
  const path = file ?? locatePaths(process.env).config;
  let problems: string[];
  try {
    const { value, exists } = readJsonFile(path);
    problems = exists || !file ? problemsIn(value, path) : [`${path} does not exist.`];
  } catch (error) {
    problems = [messageOf(error)];
  }
  const valid = problems.length === 0;
  report(flags, { valid, problems }, valid ? [`${path} is valid.`] : problems);
  if (!valid) process.exitCode = 1;
}

export function register(program: Command): void {
  const config = program.command('config').description('read, change or check config.json');
  config
    .command('get', { isDefault: true })
    .description('print one setting, or all of them')
    .argument('[key]', 'such as heuristics.H2_large_read.threshold')
    .option(...JSON_FLAG)
    .action(get);
  config
    .command('set')
    .description('change one setting')
    .argument('<key>')
    .argument('<value>', 'text, or JSON such as 500, false or ["*.lock"]')
    .action(set);
  config
    .command('unset')
    .description('go back to the default of one setting, or remove a misspelt one')
    .argument('<key>')
    .action((key: string) => {
      const paths = locatePaths(process.env);
      if (key === 'upstream_url') return setInConfig(paths, [[[key], null]]);
      removeFromConfig(paths, key.startsWith('prices.') ? pathOfKey(key) : key.split('.'));
    });
  config
    .command('validate')
    .description('name each fault in the file')
    .argument('[file]', 'another file than your own config.json')
    .option(...JSON_FLAG)
    .action(validate);
  config
    .command('schema')
    .description('print the JSON Schema for editors')
    .action(() => console.log(JSON.stringify(configJsonSchema(), null, 2)));
}
