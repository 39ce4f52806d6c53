import { readFileSync } from 'node:fs';

const loaded = new Map<string, string>();

/** The text of a `.sh` file beside a module: `loadScript(import.meta.url, 'probe.sh')`. */
export function loadScript(moduleUrl: string, name: string): string {
  const url = new URL(name, moduleUrl);
  const text = loaded.get(url.href) ?? readFileSync(url, 'utf8');
  loaded.set(url.href, text);
  return text;
}
