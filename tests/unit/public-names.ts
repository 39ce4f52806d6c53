import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';

/** Each export of a checkout's entry points, with the public members of its classes and interfaces. */
export function publicNames(root: string): Record<string, string[]> {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), (path) => ts.sys.readFile(path));
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')) as {
    exports: Record<string, { default: string }>;
  };
  const sourceOf = (entry: string, name = '') =>
    join(root, exports[entry]!.default.replace('./dist/', '').replace('*', name).replace(/js$/, 'ts'));
  const entries = {
    '.': sourceOf('.'),
    './config': sourceOf('./config'),
    ...Object.fromEntries(
      ['client', 'directory', 'migration', 'traced'].map((name) => [
        `./topologies/${name}`,
        sourceOf('./topologies/*', name),
      ]),
    ),
  };
  const program = ts.createProgram(Object.values(entries), options);
  const checker = program.getTypeChecker();
  const isOurs = ({ name, declarations }: ts.Symbol) =>
    /^[a-z]/i.test(name) && !declarations?.[0]?.getSourceFile().fileName.includes('node_modules');

  const namesOf = (exported: ts.Symbol) => {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const hasMembers = symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface);
    const members = hasMembers ? checker.getDeclaredTypeOfSymbol(symbol).getProperties().filter(isOurs) : [];
    return [exported.name, ...members.map(({ name }) => name).sort()].join(' ');
  };
  return Object.fromEntries(
    Object.entries(entries).map(([entry, file]) => {
      const module = checker.getSymbolAtLocation(program.getSourceFile(file)!)!;
      return [entry, checker.getExportsOfModule(module).map(namesOf).sort()];
    }),
  );
}
