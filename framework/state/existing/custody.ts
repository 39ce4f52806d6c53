export type { HostRestorer as Custody } from './restorer.ts';
