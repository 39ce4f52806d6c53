import { startContainerMachine } from '../providers/containers/container-machine.ts';
import { parseDistros } from '../images/distro.ts';
import { openRunScope } from '../engine/clean-up/run-scope.ts';
import type { RunEvent } from '../reports/record.ts';
import { UsageError } from '../common/errors.ts';
import { startSyslog } from '../utilities/syslog-daemon.ts';
import { openInteractiveShell, type OpenShell } from './debug-shell.ts';
import { ImageSupply } from './image-supply.ts';
import type { RunSettings } from './settings.ts';

/** Starts a container of the run's distro, as tests would get it, for as long as `use` takes. */
export async function withThrowawayHost(
  settings: RunSettings,
  onEvent: (event: RunEvent) => void,
  use: (open: OpenShell) => Promise<void>,
): Promise<void> {
  const [distro, ...others] = parseDistros(settings.distros, settings.root);
  if (!distro || others.length > 0)
    throw new UsageError('A shell opens on one distro. Give --distro only one.');
  const scope = openRunScope();
  try {
    const { engine, image, runId, overlay } = await new ImageSupply(settings, scope, onEvent).image(
      distro.label,
      null,
    );
    const spec = { image, runId, hostname: 'client', privileged: settings.privileged };
    const machine = await startContainerMachine(engine, spec, overlay);
    try {
      await startSyslog(machine.remote, machine.stateDir);
      await use((size) => openInteractiveShell(machine.remote.connection, size));
    } finally {
      await machine.release();
    }
  } finally {
    await scope.close();
  }
}
