import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import ts from 'typescript';
import { machineOf } from '../client/machine-of.ts';

/** The package's entry points, the values that each kind of module gets, and its types' members. */
export async function sdkExports(build) {
  const machine = await machineOf(build);
  const { exports, bin } = JSON.parse(readFileSync(join(build.root, 'package.json'), 'utf8'));
  const names = [
    ...Object.keys(exports).map((entry) => `entry ${entry}`),
    ...Object.keys(bin).map((program) => `bin ${program}`),
  ];
  for (const [kind, files] of Object.entries(exports['.'])) {
    const path = join(build.root, files.default);
    const load =
      kind === 'import'
        ? `import(${JSON.stringify(pathToFileURL(path))})`
        : `Promise.resolve(require(${JSON.stringify(path)}))`;
    const script = `${load}.then((sdk) => console.log(JSON.stringify(Object.keys(sdk))))`;
    const { stdout } = await machine.run(process.execPath, ['--eval', script]);
    names.push(...JSON.parse(stdout).map((name) => `${kind} ${name}`));
    names.push(...declaredIn(join(build.root, files.types)).map((name) => `${kind} type ${name}`));
  }
  return names;
}

function declaredIn(file) {
  const options = { module: ts.ModuleKind.NodeNext, lib: ['lib.es5.d.ts'], types: [] };
  const program = ts.createProgram([file], options);
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(file));

  const isOurs = ({ declarations = [] }) =>
    declarations.some((node) => !program.isSourceFileDefaultLibrary(node.getSourceFile()));
  const membersOf = (type) => {
    if (type.isUnion()) return type.types.flatMap(membersOf);
    if (type.isStringLiteral()) return [type.value];
    return type
      .getProperties()
      .filter(isOurs)
      .map(({ name }) => name);
  };
  return checker.getExportsOfModule(module).flatMap((symbol) => {
    const members = membersOf(checker.getDeclaredTypeOfSymbol(symbol));
    return [symbol.name, ...members.map((member) => `${symbol.name}.${member}`)];
  });
}
