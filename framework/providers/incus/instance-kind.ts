import type { Progress } from '../../images/progress.ts';
import type { BuiltImage } from '../disposable/root-archive.ts';
import type { WantedHost } from '../provider.ts';
import type { ImageRecipe } from './images.ts';
import type { InstanceType } from './server.ts';

/** A host's place on the private network of its topology. */
export interface Link {
  /** The network's name. */
  readonly network: string;
  /** The host's IPv4 address, in a /24 network. */
  readonly address: string;
}

/** The instance to start. */
export interface InstanceSpec {
  /** What the topology asks for. */
  readonly host: WantedHost;
  /** Its network. Without one it has only a loopback interface. */
  readonly link: Link | null;
  /** Whether the user opted in to extra privileges. */
  readonly privileged: boolean;
}

/** All in which system containers and virtual machines differ. */
export interface InstanceKind {
  /** The API's name for it. */
  readonly type: InstanceType;
  /** What messages call one. */
  readonly noun: string;
  /** How long a started one may take until it runs programs. */
  readonly bootMs: number;
  /** The command that ends one from inside. */
  readonly halt: string;
  /** How to make its image. */
  recipe(built: BuiltImage, progress: Progress): Promise<ImageRecipe>;
  /** Its settings. */
  config(spec: InstanceSpec): Record<string, string>;
  /** The settings of its root disk, besides the pool. */
  readonly rootDisk: Readonly<Record<string, string>>;
  /** Its devices, besides the root disk and the network. */
  readonly devices: Readonly<Record<string, Readonly<Record<string, string>>>>;
  /** The command that does inside it what its settings cannot, or `null`. */
  setUp(spec: InstanceSpec): string[] | null;
}
