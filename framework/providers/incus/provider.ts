import { InfrastructureError, messageOf } from '../../common/errors.ts';
import type { UndoStack } from '../../common/undo-stack.ts';
import { noteForCleanUp } from '../../engine/clean-up/run-folder.ts';
import { networkName, ownerConfig, removeIncusNetwork } from '../../engine/incus/leftovers.ts';
import type { PreparedImage, Provider, ProviderContext } from '../provider.ts';
import { connectMachine } from '../shared/exec-machine.ts';
import { ImageProvider, type StartHost } from '../shared/image-provider.ts';
import { loadSsh } from '../shared/stream-login.ts';
import { findIncusEndpoint } from './client-config.ts';
import type { InstanceKind, Link } from './instance-kind.ts';
import { startInstance } from './instance.ts';
import { connectToIncus, type IncusServer } from './server.ts';
import { SYSTEM_CONTAINER } from './system-container.ts';

/** Hosts that are system containers on the user's Incus daemon. */
export function incusContainers(context: ProviderContext): Provider {
  return new IncusProvider(context, SYSTEM_CONTAINER);
}

class IncusProvider extends ImageProvider {
  protected readonly noun: string;
  readonly #kind: InstanceKind;
  #server: IncusServer | undefined;

  constructor(context: ProviderContext, kind: InstanceKind) {
    super(context);
    this.noun = kind.noun;
    this.#kind = kind;
  }

  /** Several instances get a network of their own. */
  protected async prepare(images: readonly PreparedImage[], undo: UndoStack): Promise<StartHost> {
    const { engine, runId } = images[0] as PreparedImage;
    const { privileged } = this.context;
    if (!this.#server) {
      this.#server = await connectToIncus(findIncusEndpoint(), this.#kind.type);
      noteForCleanUp(engine.runDir, 'incus', this.#server.client.endpoint);
    }
    const server = this.#server;
    const network = images.length > 1 ? await createNetwork(server, runId, undo) : null;
    return async (host, built, index) => {
      const spec = { host, privileged, link: network === null ? null : linkOf(network, index) };
      const [instance] = await Promise.all([startInstance(server, this.#kind, built, spec), loadSsh()]);
      return connectMachine(instance, {
        hostname: host.name,
        description: `an Incus ${this.noun} of ${built.image}`,
        needs: host.needs,
        overlay: built.overlay,
        origin: server.description,
        privileged,
      });
    };
  }
}

// A bridge without an address has no route out, no name server and no firewall rules.
async function createNetwork(
  { client, description }: IncusServer,
  runId: string,
  undo: UndoStack,
): Promise<string> {
  const name = networkName();
  const config = { 'ipv4.address': 'none', 'ipv6.address': 'none', ...ownerConfig(runId) };
  await client.change('POST', '/networks', { name, type: 'bridge', config }).catch((error: unknown) => {
    const cause = messageOf(error);
    const advice = cause.includes('dnsmasq')
      ? '\nInstall dnsmasq beside Incus (on Debian, dnsmasq-base).'
      : '';
    throw new InfrastructureError(`${description} could not create a network: ${cause}${advice}`, {
      cause: error,
    });
  });
  undo.push(() => removeIncusNetwork(client, name));
  return name;
}

// RFC 2544 keeps these addresses for tests. Each network uses the same ones, since none meets another.
function linkOf(network: string, index: number): Link {
  const number = index + 2;
  return { network, address: `198.18.${number >> 8}.${number & 0xff}`, prefixLength: 16 };
}
