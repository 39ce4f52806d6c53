import type { Remote } from '../transport/remote.ts';

/**
 * Runs several scripts in one round trip and gives the output of each. None may print a NUL.
 * It stops at the first command that fails.
 */
export async function runSections<Name extends string>(
  remote: Remote,
  purpose: string,
  scripts: Readonly<Record<Name, string>>,
): Promise<Record<Name, Buffer>> {
  const parts = Object.entries<string>(scripts);
  const script = parts.map(([, part]) => `${part}\nprintf '\\0'`).join('\n');
  let rest = await remote.demand(purpose, `set -e\n${script}`);
  const outputs = parts.map(([name]) => {
    const end = rest.indexOf(0);
    const output = rest.subarray(0, end);
    rest = rest.subarray(end + 1);
    return [name, output];
  });
  return Object.fromEntries(outputs) as Record<Name, Buffer>;
}
