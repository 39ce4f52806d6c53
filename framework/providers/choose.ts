import type { Provider, ProviderContext } from './provider.ts';

/** The settings that decide where hosts come from. */
export interface ProviderChoice {
  /** An `mhc.yaml` that lists existing hosts, or `null`. */
  readonly hostsFile: string | null;
}

/** The provider that the settings name. Only its own code is loaded. */
export async function createProvider(
  { hostsFile }: ProviderChoice,
  context: ProviderContext,
): Promise<Provider> {
  if (hostsFile !== null)
    return new (await import('./existing/provider.ts')).ExistingProvider(context, hostsFile);
  return new (await import('./containers/provider.ts')).ContainerProvider(context);
}
