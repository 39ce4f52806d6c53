/** Which parts of a host are scanned and backed up. */
export interface Scope {
  /** The trees to scan. */
  readonly roots: readonly string[];
  /** More of them, as patterns with `*` and `?` that each scan expands anew. */
  readonly patterns?: readonly string[];
  /** Symbolic links that a pattern may pass through. What lies behind one is scanned under its real path. */
  readonly links?: readonly string[];
  /** Folders in those trees that are listed apart, so that another core can do it. */
  readonly apart?: readonly string[];
  /** Folders that are never looked at. */
  readonly ignored: readonly string[];
  /** `find -path` patterns of folders whose contents are scanned only at the end of a test file. */
  readonly deferred: readonly string[];
  /** Trees that are too big to back up: new files in them are removed, and other changes cannot be undone. */
  readonly unsaved: readonly string[];
  /** Files that are compared by content too. */
  readonly compareContent: readonly string[];
}

/** Where coverage counts gather: restore leaves it alone. */
export const KEPT_DIR: string = '/var/lib/shadow-test';

const PACKAGE_DATABASES = [
  '/var/lib/dpkg',
  '/var/lib/apt',
  '/var/lib/rpm',
  '/var/lib/dnf',
  '/var/cache/debconf',
];
const PROGRAM_TREES = ['/usr', '/bin', '/sbin', '/lib', '/lib64'];

/** The scope of a container: all of it. */
export function containerScope(stateDir: string, extra: Pick<Scope, 'ignored' | 'compareContent'>): Scope {
  return {
    roots: ['/'],
    apart: ['/usr'],
    ignored: ['/proc', '/sys', '/dev/pts', stateDir, KEPT_DIR, ...extra.ignored],
    deferred: ['/usr/lib*/*', '/usr/share/*', '/usr/include', '/usr/src', '/lib/*', ...PACKAGE_DATABASES],
    unsaved: [...PROGRAM_TREES, '/dev', ...PACKAGE_DATABASES],
    compareContent: extra.compareContent,
  };
}

/** Whether `path` is `tree` or lies below it. */
export function isWithin(path: string, tree: string): boolean {
  return (
    tree === '/' || (path.startsWith(tree) && (path.length === tree.length || path[tree.length] === '/'))
  );
}

/** Whether `path` is, or lies below, a path that the shell would find for a pattern with `*` and `?`. */
export function matchesPattern(path: string, pattern: string): boolean {
  const source = pattern
    .replace(/[$()+.[\\\]^{|}]/g, String.raw`\$&`)
    .replace(/(\/?)([*?])/g, (_, slash: string, wildcard: string) => {
      // A wildcard does not match the dot that starts a name.
      return `${slash && String.raw`/(?!\.)`}[^/]${wildcard === '*' ? '*' : ''}`;
    });
  return new RegExp(`^${source}(/|$)`).test(path);
}

/** The folder that holds `path`. */
export function parentOf(path: string): string {
  return path.slice(0, path.lastIndexOf('/')) || '/';
}

/** The folders above `path`, nearest first, without `/`. */
export function ancestorsOf(path: string): string[] {
  const ancestors: string[] = [];
  for (let at = parentOf(path); at !== '/'; at = parentOf(at)) ancestors.push(at);
  return ancestors;
}

/** Those of `paths` that lie below none of the others. */
export function topmost(paths: readonly string[]): string[] {
  const all = new Set(paths);
  return [...all].filter((path) => !ancestorsOf(path).some((ancestor) => all.has(ancestor)));
}
