// Finds two kinds of fault that change the compiled code, and yet nothing that the program does.
import { COMMENT_OR_LITERAL } from '../impact/c-outline.ts';
import type { Fault } from './fault.ts';
import { Flow } from './flow.ts';
import { type Site, sitesOf } from './sites.ts';

const CLOSING = String.raw`(?:\(void\)\s*)?(?:closelog|end(?:pw|sp|gr|sg)ent)\s*\(\)\s*;\s*`;
const PLAIN_STORE = /^(\w+)\s*=\s*(?:true|false|NULL|-?\d+)\s*;$/;

/** Why a fault of this file cannot change what the program does, or `null` if that is not certain. */
export function whyHarmless(source: string, fault: Pick<Fault, 'kind' | 'site'>): string | null {
  const code = source.replace(COMMENT_OR_LITERAL, (text) => text.replace(/[^\n]/g, ' '));
  const sites = sitesOf(source);
  const site = sites.find(({ node }) => node.from === fault.site.from);
  if (site?.kind !== 'statement') return null;
  if (fault.kind === 'deleted statement' && closesBeforeExit(code, site))
    return 'It closes the log or a database just before the exit, which does that too.';

  const [, name] = PLAIN_STORE.exec(code.slice(site.node.from, site.node.to)) ?? [];
  if (name === undefined || !isPrivate(code, name)) return null;
  const later = new Flow(code, sites).after(site);
  const anyUseButStore = new RegExp(String.raw`\b${name}\b(?!\s*=[^=])`);
  return later === null || anyUseButStore.test(later) ? null : `Nothing that can run later reads ${name}.`;
}

function closesBeforeExit(code: string, { node, owner }: Site): boolean {
  const exit = owner === 'main' ? String.raw`(?:exit|return)\b` : String.raw`exit\b`;
  const ending = new RegExp(String.raw`^(?:${CLOSING})+${exit}\s*(?:\(\s*\w+\s*\)|\w+)\s*;`);
  // A handler that runs at the exit may still use the log.
  return ending.test(code.slice(node.from)) && !/\batexit\b/.test(code);
}

// It is a static variable of the file that no pointer reaches, and that no local variable hides.
function isPrivate(code: string, name: string): boolean {
  const mentions = code.match(new RegExp(String.raw`^.*(\w\s|[*,])\s*\b${name}\s*[=;,)].*`, 'gm')) ?? [];
  const [declaration = '', ...others] = mentions.filter((line) => !/\b(return|else)\s/.test(line));
  const isAddressed = new RegExp(String.raw`(?<!&)&[\s(]*${name}\b`).test(code);
  return /^static\b(?!.*\bvolatile\b)/.test(declaration) && others.length === 0 && !isAddressed;
}
