import type { Endpoint } from './endpoint.ts';
import type { EngineProduct } from './ping.ts';

/** An engine that answers. Plain JSON, so that it can be sent to workers. */
export interface EngineInfo extends EngineProduct {
  /** As in `Podman 4.3.1 (private service)`. */
  description: string;
  /** Where it listens. */
  endpoint: Endpoint;
  /** Whether it is a Podman service that was started for this run. */
  isPrivate: boolean;
  /** The folder of the run that found it. */
  runDir: string;
}
