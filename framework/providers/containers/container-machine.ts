import { type ContainerSpec, startContainer } from '../../engine/container.ts';
import type { EngineInfo } from '../../engine/engine-info.ts';
import type { Overlay } from '../../source/overlay.ts';
import type { Machine } from '../machine.ts';
import { connectMachine } from '../disposable/exec-machine.ts';
import { loadSsh } from '../disposable/stream-login.ts';

/** A container to log in to. */
export interface MachineSpec extends ContainerSpec {
  /** The programs that it must have besides the harness's own. */
  needs?: readonly string[];
}

/** Starts a container and logs in to it. With an overlay, it has the programs of a source build. */
export async function startContainerMachine(
  engine: EngineInfo,
  spec: MachineSpec,
  overlay: Overlay | null = null,
): Promise<Machine> {
  // A failure to load shows at the login.
  const container = await startContainer(engine, spec, () => void loadSsh().catch(() => {}));
  const { hostname, image, needs = [], privileged = false } = spec;
  const description = `a container of ${image}`;
  return connectMachine(container, {
    hostname,
    description,
    needs,
    overlay,
    privileged,
    origin: engine.description,
  });
}
