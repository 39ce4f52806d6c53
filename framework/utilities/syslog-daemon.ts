import { decode } from '../transport/bytes.ts';
import { quote } from '../transport/quote.ts';
import type { Remote } from '../transport/remote.ts';
import { loadScript } from '../transport/script.ts';

/** The tag of the lines that the harness sends to find its place in the log. */
export const MARKER_TAG: string = 'shadow-test-marker';

/** The marker that parts one test's lines from the next's. */
export const TEST_BEGINS: string = 'next-test';

/** Starts the image's syslog daemon, and gives the file that it writes, or `null` when there is none. */
export async function startSyslog(remote: Remote, stateDir: string): Promise<string | null> {
  const script = loadScript(import.meta.url, 'start-syslog.sh');
  return decode(await remote.demand('start the syslog daemon', script, [stateDir])).trim() || null;
}

/** The script that empties the log. The marker follows any line that the daemon has yet to write. */
export function resetSyslogScript(file: string): string {
  return `: >${quote(file)}; logger -p authpriv.info -t ${MARKER_TAG} ${TEST_BEGINS}`;
}
