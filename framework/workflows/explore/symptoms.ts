import { basename } from 'node:path';

import { hasOtherAccess, isBackup, locksLeft, openHashes } from '../../roles/shadow/interference/files.ts';
import type { FileState } from '../../roles/shadow/interference/report.ts';
import { printedLines } from '../../runner/transcripts/lines.ts';
import { steadySpeller } from '../../runner/transcripts/write.ts';
import type { RecordedCrash } from '../../source/crashes/crash-log.ts';
import { quote } from '../../transport/quote.ts';
import { PARSED } from '../../wording/hearing.ts';
import { withoutValues } from '../../wording/rewording.ts';
import { type Ending, summarising } from './host.ts';
import { isSummary, type Observation } from './observe.ts';
import { lineOf, type Step } from './step.ts';
import { SESSION } from './values.ts';

/** Something wrong with a step. */
export interface Symptom {
  /** Its kind. Only a `status`, an `output` and a `file` are differences that can be accepted. */
  readonly kind: 'crash' | 'hang' | 'rule' | 'status' | 'output' | 'file';
  /** What happened, in words that hold no value. */
  readonly title: string;
  /** What else tells it from others of its title. */
  readonly detail?: string;
  /** Gives the command that shows it, for the step's own. */
  readonly show: (line: string) => string;
  /** What that command must print, where no base can tell. */
  readonly due?: readonly string[];
  /** The record of a crash. */
  readonly crash?: RecordedCrash;
}

/** A day that no command prints. Both hosts have the same today, so it is compared like any other date. */
export const NO_DAY: number = 7e12;

const QUIET = '>/dev/null 2>&1';
// Whether a file was written again unchanged, and the name of a draft, are a program's own business.
const UNJUDGED = /\/\.pwd\.lock$|\/etc\/(\w+\.(\d+|cio\w{6})|default\/useradd(-|\w{6}))$/;
// The part of a hash that tells its cost, for grep -E too.
const COST = String.raw`\$([56]\$rounds=[0-9]+|g?y\$[./0-9A-Za-z]+|2[aby]\$[0-9]+)\$`;
const ABSENT: FileState = { mode: 0, owner: '', content: '' };

const speaks = (line: string): string => `${line} 2>&1 | grep -q .`;
const thenRun = (probe: string) => (line: string) => `${line} ${QUIET}; ${probe}`;
const statOf = (path: string): string => `stat -c '%A %u:%g' ${quote(path)} 2>/dev/null`;
const isAlikeIn = (pattern: string, one: string, other: string): boolean =>
  String(one.match(new RegExp(pattern, 'g'))) === String(other.match(new RegExp(pattern, 'g')));
const isMute = ({ status, stdout, stderr }: Ending): boolean => status !== 0 && stdout + stderr === '';

/** How the tree differs from the base after the same steps. `typed` holds all commands since the start. */
export function differences(
  steps: readonly Step[],
  typed: readonly string[],
  tree: Observation,
  base: Observation,
): Symptom[] {
  const onlyIn = (one: Observation, other: Observation): RecordedCrash[] =>
    one.crashes.filter(
      ({ program, signal }) =>
        !other.crashes.some((crash) => crash.program === program && crash.signal === signal),
    );
  const crashes = onlyIn(tree, base).map(ofCrash);
  // After a crash that the tree has mended, the two are bound to differ.
  if (crashes.length > 0 || onlyIn(base, tree).length > 0) return crashes;
  for (const [at, step] of steps.entries()) {
    const [was, is] = [base.endings[at], tree.endings[at]];
    if (!was || !is || was.status === null) return [];
    if (is.status === null) return [HANG];
    const symptom = step.program && ofEndings(lineOf(step), was, is);
    if (symptom) return [symptom];
  }
  const spell = steadySpeller(typed, NO_DAY);
  for (const [path, { now }] of tree.files) {
    const symptom = ofFile(path, base.files.get(path)?.now ?? ABSENT, now, (line) => spell(line, ''));
    if (symptom) return [symptom];
  }
  return [];
}

/** The crashes of one step, and the rules of the sweeps that it breaks. `earlier` was seen just before it. */
export function breaches(
  step: Step,
  earlier: Observation | undefined,
  { endings, crashes, files }: Observation,
): Symptom[] {
  const [ending] = endings;
  if (!ending || !step.program) return [];
  if (crashes.length > 0) return crashes.map(ofCrash);
  if (ending.status === null) return [HANG];
  const moved = new Map(
    [...files].map(([path, { before, now }]) => [
      path,
      { before: earlier?.files.get(path)?.now ?? before, now },
    ]),
  );
  const rule = (title: string, show: Symptom['show'], due: string[] = []): Symptom => ({
    kind: 'rule',
    title,
    show,
    due,
  });
  const found = locksLeft(moved).map((path) => rule('leaves a lock', thenRun(`test ! -e ${quote(path)}`)));
  for (const [path, { before, now }] of moved) {
    if (hasOtherAccess(path, before, now)) {
      const show = thenRun(`stat -c '%a %u:%g' ${quote(path)}`);
      found.push(
        rule('gives an account file another mode or owner', show, [
          `${(before.mode & 0o7777).toString(8)} ${before.owner}`,
        ]),
      );
    }
    if (/\/etc\/g?shadow[^/]*$/.test(path) && openHashes(now).length > 0 && before.mode !== now.mode)
      found.push(
        rule('lets anyone read a hash', thenRun(`find ${quote(path)} -perm -004 2>/dev/null || true`)),
      );
  }
  if (isMute(ending) && !/ (-q|--quiet)\b/.test(lineOf(step)))
    found.push(rule('fails and says nothing', speaks));
  return found;
}

const HANG: Symptom = {
  kind: 'hang',
  title: 'does not end',
  show: (line) => `${line} ${QUIET} || true`,
  due: [],
};

function ofCrash(crash: RecordedCrash): Symptom {
  const report = /\w+Sanitizer: [\w-]+|runtime error: [a-z -]*[a-z]/.exec(crash.text)?.[0] ?? 'report';
  const title = crash.signal === null ? `has a sanitizer's report (${report})` : `dies of ${crash.signal}`;
  return { ...HANG, kind: 'crash', title, crash };
}

function ofEndings(line: string, was: Ending, is: Ending): Symptom | null {
  if (was.status !== is.status) {
    // A remark on login.defs may come first, and has no program's name.
    const [complaint = ''] = /^\w+: .*/m.exec((is.status === 0 ? was : is).stderr) ?? [];
    const detail = withoutValues(complaint, new Set(line.match(/[\w-]+/g))).slice(0, 40);
    return {
      kind: 'status',
      title: `exits with ${is.status}, and did with ${was.status}`,
      detail,
      show: (own) => `${own} ${QUIET}`,
    };
  }
  if (isMute(is) && !isMute(was))
    return { kind: 'output', title: 'no longer says why it fails', show: speaks };
  if (!isAlikeIn(`${SESSION}.*`, was.stdout, is.stdout))
    return {
      kind: 'output',
      title: 'starts another session',
      show: (own) => `${own} 2>/dev/null | grep ${SESSION}`,
    };
  if (is.status !== 0) return null;
  if (was.stdout + was.stderr === '' && is.stderr !== '')
    return { kind: 'output', title: 'complains, and was silent', show: (own) => `${own} 2>&1` };
  if (was.stdout === is.stdout || !PARSED.test(line)) return null;
  return { kind: 'output', title: 'prints other data', show: (own) => `${own} 2>/dev/null` };
}

function ofFile(
  path: string,
  was: FileState,
  is: FileState,
  spell: (line: string) => string,
): Symptom | null {
  if (UNJUDGED.test(path) || (isBackup(path) && !(was.mode && is.mode && was.content === is.content)))
    return null;
  const name = /\/(etc|log)\/(?!skel)/.test(path) ? basename(path) : 'a home or a mailbox';
  const file = (title: string, probe: string): Symptom => ({ kind: 'file', title, show: thenRun(probe) });
  if (!was.mode !== !is.mode) return file(`leaves ${name} ${is.mode ? 'present' : 'absent'}`, statOf(path));
  if (was.mode !== is.mode || was.owner !== is.owner)
    return file(`gives ${name} another mode or owner`, statOf(path));
  if (was.content === is.content || path.endsWith('.lock')) return null;
  if (isSummary(was.content) || isSummary(is.content))
    return file(`gives ${name} other content`, summarising(path));

  const [old, now] = [printedLines(was.content, 0), printedLines(is.content, 0)];
  const at = (old.length > now.length ? old : now).findIndex(
    (_, each) =>
      old[each] !== now[each] && (!old[each] || !now[each] || spell(old[each]) !== spell(now[each])),
  );
  if (at < 0) {
    if (isAlikeIn(COST, was.content, is.content)) return null;
    return file(`writes a hash of another cost in ${name}`, `grep -Eo ${quote(COST)} ${quote(path)} || true`);
  }
  const [one = [], other = []] = [old[at], now[at]].map((line = '') => spell(line).split(':'));
  const field = one.findIndex((text, each) => text !== other[each]);
  const what = old.length === now.length && field > 0 ? `another field ${field + 1}` : 'other lines';
  return file(`writes ${what} in ${name}`, `sed -n ${at + 1}p ${quote(path)}`);
}
