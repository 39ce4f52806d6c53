import { buffer, text } from 'node:stream/consumers';
import { InfrastructureError, excerpt } from '../common/errors.ts';
import type { Container } from '../engine/container.ts';

/** A host on which programs can be started without SSH. A container is one. */
export type ExecTarget = Pick<Container, 'id' | 'exec' | 'diagnose'>;

/** Runs a program on such a host, and returns its stdout. `purpose` begins the message when it fails. */
export async function runStep(
  container: ExecTarget,
  purpose: string,
  argv: readonly string[],
  input?: Buffer,
): Promise<Buffer> {
  const exec = await container.exec(argv);
  if (input) exec.stream.end(input);
  const [stdout, stderr] = await Promise.all([buffer(exec.stream), text(exec.stderr)]);
  const status = await exec.exitCode();
  if (status === 0) return stdout;
  const cause =
    (await container.diagnose()) ?? (excerpt(stderr).trim() || `${argv[0]} exited with ${status}`);
  throw new InfrastructureError(`${purpose} failed: ${cause}`);
}
