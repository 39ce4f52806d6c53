import { describeFailure, fullName, type TestResult } from './result.ts';
import { printable } from './text.ts';

/** GitHub shows ten errors for each step, and drops the rest. */
const MOST_ANNOTATIONS = 10;
const LONGEST_MESSAGE = 4000;
const C_LINE = /(?<![\w/.-])((?:src|lib|libmisc|libsubid)\/[\w/.-]+\.[chy]):(\d+)/;
const TEST_LINE = /^(?!\.\.|\/)(.+?):(\d+):\d+$/;

/** In a GitHub Actions job, a workflow command for each failure; elsewhere none. */
export function annotationsFor(
  failed: readonly TestResult[],
  env: NodeJS.ProcessEnv = process.env,
): string[] {
  return env['GITHUB_ACTIONS'] === 'true' ? failed.slice(0, MOST_ANNOTATIONS).map(annotate) : [];
}

/** A crash or a sanitizer's report goes on its C line, and any other failure on the line of the test. */
function annotate(test: TestResult): string {
  const details = [...test.failures.map(describeFailure), ...(test.rerun ? [`Rerun: ${test.rerun}`] : [])];
  const text = printable(details.join('\n\n'));
  const [, file, line] = C_LINE.exec(text) ?? TEST_LINE.exec(test.failures[0]?.frames[0] ?? '') ?? [];
  const properties = Object.entries({ file, line, title: printable(`[${test.distro}] ${fullName(test)}`) })
    .flatMap(([name, value]) => (value === undefined ? [] : `${name}=${escape(value, /[%\r\n:,]/g)}`))
    .join(',');
  return `::error ${properties}::${escape(text.slice(0, LONGEST_MESSAGE), /[%\r\n]/g)}`;
}

function escape(text: string, special: RegExp): string {
  return text.replace(special, (character) => encodeURIComponent(character));
}
