import { UsageError } from '../../common/errors.ts';
import { argumentText } from '../../transport/quote.ts';

/** A path that no program can take for an option. A relative one starts where commands do, at `/`. */
export function absolute(path: string): string {
  if (typeof path !== 'string' || path === '') {
    throw new UsageError(`A path must be a string that is not empty, not ${JSON.stringify(path)}.`);
  }
  return argumentText(path.startsWith('/') ? path : `/${path}`);
}

/** An absolute path as it is in the tree at `root`. */
export function below(root: string, path: string): string {
  return absolute(root).replace(/\/+$/, '') + path;
}
