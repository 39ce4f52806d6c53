import { existsSync } from 'node:fs';

import { InfrastructureError, UsageError } from '../../common/errors.ts';
import { ownerIsDead } from '../../engine/clean-up/labels.ts';
import { IncusClient } from '../../engine/incus/client.ts';
import type { IncusEndpoint } from '../../engine/incus/endpoint.ts';
import { removeIncusLeftovers } from '../../engine/incus/leftovers.ts';
import type { ProviderCheck } from '../provider.ts';
import { findIncusEndpoint } from './client-config.ts';
import { listIncusImages } from './images.ts';
import { connectToIncus, type InstanceType } from './server.ts';

/** Whether the user's Incus can start this type of instance, for `doctor`. */
export async function checkIncus(type: InstanceType): Promise<ProviderCheck> {
  try {
    const { description, client, pool } = await connectToIncus(findIncusEndpoint(), type);
    const text = `${description}, project ${client.endpoint.project}, storage pool ${pool}`;
    return { isUsable: true, text: type === 'container' ? text : `${text}. This provider is untested.` };
  } catch (error) {
    return { isUsable: false, text: explanationOf(error) };
  }
}

/** Removes our images from the user's Incus, and what dead runs left there. It returns a line for each. */
export async function cleanIncus(env: NodeJS.ProcessEnv = process.env): Promise<string[]> {
  try {
    const endpoint = findIncusEndpoint(env);
    const isInstalled = typeof endpoint.address !== 'string' || existsSync(endpoint.address);
    return isInstalled ? await cleanProject(endpoint) : [];
  } catch (error) {
    return [`Could not clean Incus: ${explanationOf(error)}`];
  }
}

async function cleanProject(endpoint: IncusEndpoint): Promise<string[]> {
  const { containers, networks } = await removeIncusLeftovers(endpoint, ownerIsDead);
  const lines = [
    ...containers.map((name) => `Removed Incus instance ${name}`),
    ...networks.map((name) => `Removed Incus network ${name}`),
  ];
  const client = new IncusClient(endpoint);
  const instances = await client.get<{ config: Record<string, string> }[] | null>('/instances?recursion=1');
  const inUse = new Set(instances?.map(({ config }) => config['volatile.base_image']));
  for (const { fingerprint, properties } of await listIncusImages(client)) {
    const name = `Incus image ${fingerprint.slice(0, 12)} of ${properties['description']}`;
    if (!inUse.has(fingerprint)) await client.change('DELETE', `/images/${fingerprint}`);
    lines.push(inUse.has(fingerprint) ? `Kept ${name}, which is in use` : `Removed ${name}`);
  }
  return lines;
}

function explanationOf(error: unknown): string {
  if (error instanceof InfrastructureError || error instanceof UsageError) return error.message;
  throw error;
}
