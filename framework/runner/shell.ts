import { createProvider } from '../providers/choose.ts';
import type { Machine } from '../providers/machine.ts';
import type { WantedHost } from '../providers/provider.ts';
import { onlyDistro } from '../images/distro.ts';
import { openRunScope } from '../engine/clean-up/run-scope.ts';
import type { Progress } from '../reports/progress.ts';
import type { RunEvent } from '../reports/record.ts';
import { UndoStack } from '../common/undo-stack.ts';
import type { TerminalSize } from '../transport/connection.ts';
import { startSyslog } from '../utilities/syslog-daemon.ts';
import { openInteractiveShell, type Shell } from './debug-shell.ts';
import { ImageSupply } from './image-supply.ts';
import type { RunSettings } from './settings.ts';

const CLIENT: WantedHost = {
  name: 'client',
  fixture: 'client',
  image: null,
  needs: [],
  ignored: [],
  compareContent: [],
};

/** Starts a host of the run's distro and provider, as tests would get it, for as long as `use` takes. */
export async function withThrowawayHost(
  settings: RunSettings,
  progress: Progress,
  use: (open: (size?: TerminalSize) => Promise<Shell>, machine: Machine) => Promise<void>,
): Promise<void> {
  const distro = onlyDistro(settings, 'A shell opens');
  const onEvent = (event: RunEvent): void => progress.event(event);
  const scope = openRunScope();
  const undo = new UndoStack();
  try {
    const supply = new ImageSupply(settings, scope, onEvent);
    const machine = await startClient(settings, distro, supply, onEvent, undo);
    const { remote, stateDir } = machine;
    await startSyslog(remote, stateDir);
    await use((size) => openInteractiveShell(remote.connection, size), machine);
  } finally {
    await undo.unwind();
    await scope.close();
  }
}

/** Starts one host of a distro, with the images of `supply`. `undo` lets it go. */
export async function startClient(
  settings: RunSettings,
  distro: string,
  supply: ImageSupply,
  onEvent: (event: RunEvent) => void,
  undo: UndoStack,
): Promise<Machine> {
  const provider = await createProvider(settings, {
    privileged: settings.privileged,
    image: (request) => supply.image(distro, request),
    engine: (kind) => supply.engineOfType(kind),
    symbolise: async (text) => (await supply.builds.get(distro)?.symboliser.symbolise(text)) ?? text,
    say: (type, text) => onEvent({ type, distro, text }),
    claim: async () => true,
    isClaimed: async () => false,
  });
  undo.push(() => provider.close());
  const [machine] = (await provider.start([CLIENT], undo)) as [Machine];
  return machine;
}
