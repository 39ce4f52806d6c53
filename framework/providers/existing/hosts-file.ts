import { dirname, posix } from 'node:path';

import { Field } from './field.ts';
import { DEFAULT_RESTORE_PATHS, type HostEntry, type Inventory } from './inventory.ts';
import { CONN_KEYS, readConn, type ReadContext } from './read-conn.ts';
import { readYaml } from './yaml-document.ts';

const HOST_KEYS = ['hostname', 'role', 'os', 'conn', 'config', 'artifacts', 'restore'] as const;
const SECRET_KEY = /pass(word|wd|phrase)?$|pwd?$|secret|token|(private|api)[-_]?key$/i;

/** Reads a file in the format of pytest-mh's `mhc.yaml`, or throws a `UsageError` with the line and key. */
export function readHostsFile(file: string): Inventory {
  const context: ReadContext = { folder: dirname(file), secrets: [] };
  const top = new Field(readYaml(file)).mapping(['domains', 'config', 'provisioned_topologies']);
  readConfig(top.config, context);
  const domains = top.domains.required().list();
  const hosts = domains.map((field) => {
    const domain = field.mapping(['id', 'hosts', 'config']);
    readConfig(domain.config, context);
    const entries = domain.hosts.required().list();
    return entries.map((entry) => readHost(entry, context));
  });
  if (hosts.flat().length === 0) throw top.domains.error('lists no host');
  const provisioned = top.provisioned_topologies.list().map((name) => name.required().text() ?? '');
  return { file, domains: hosts, provisioned, secrets: context.secrets };
}

function readHost(field: Field, context: ReadContext): HostEntry {
  // Ignoring these would send the tests, with the default login, to a host that was not meant.
  for (const [key, stray] of field.entries()) {
    if (key === 'ssh') throw stray.error("is pytest-mh's former name for conn. Rename it");
    if (key !== 'type' && CONN_KEYS.some((name) => name === key)) throw stray.error('belongs under conn');
  }
  const host = field.mapping(HOST_KEYS);
  const hostname = host.hostname.word();
  const family = host.os.isMapping ? host.os.mapping(['family']).family : host.os;
  // pytest-mh can list artifacts for each phase of a run.
  const lists = host.artifacts.isMapping ? [...host.artifacts.entries().values()] : [host.artifacts];
  const { paths, extra_paths } = host.restore.mapping(['paths', 'extra_paths']);
  return {
    place: field.place,
    hostname,
    role: host.role.word(),
    isLinux: family.choice(['linux', 'windows']) === 'linux',
    ...readConn(host.conn, hostname, context),
    config: readConfig(host.config, context),
    artifacts: [...new Set(lists.flatMap((list) => list.list()).flatMap((item) => item.text() ?? []))],
    restorePaths: [
      ...(paths.isGiven ? paths.list().map(readRestorePath) : DEFAULT_RESTORE_PATHS),
      ...extra_paths.list().map(readRestorePath),
    ],
  };
}

function readRestorePath(field: Field): string {
  const typed = field.text() ?? '';
  if (!typed.startsWith('/') || typed.split('/').includes('..'))
    throw field.error('must be an absolute path without ".."');
  const path = posix.normalize(typed).replace(/\/$/, '');
  if (/^$|^\/(proc|sys|dev)(\/|$)|^\/[^/]*[*?]/.test(path))
    throw field.error('cannot be /, lie in /proc, /sys or /dev, or have a wildcard in its first part');
  // ".*" would match the parent folder.
  if (/\/\.(\**\?\**|\*+)(\/|$)/.test(path)) throw field.error('would match "..". Name the folder itself');
  return path;
}

// A role may pass a password of its configuration to a command, which is then logged.
function readConfig(field: Field, { secrets }: ReadContext): Record<string, unknown> {
  const config = field.data();
  const gather = (value: unknown, isSecret: boolean): void => {
    if (typeof value === 'object' && value !== null) {
      for (const [key, inner] of Object.entries(value)) gather(inner, isSecret || SECRET_KEY.test(key));
    } else if (isSecret && (typeof value === 'string' || typeof value === 'number')) secrets.push(`${value}`);
  };
  gather(config, false);
  return config;
}
