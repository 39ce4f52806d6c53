import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import { Status, type Label } from 'allure-js-commons';
import type { RuntimeMessage } from 'allure-js-commons/sdk';
import type { Writer } from 'allure-js-commons/sdk/reporter';
import type { LoggedCommand } from '../transport/command.ts';
import { allureVitest } from './allure-vitest.ts';
import { commandOutcome, commandStreams, commandTitle } from '../reports/command-log.ts';
import { ALLURE_FOLDER } from '../reports/prune.ts';
import type { AllureWriter } from '../reports/recorder.ts';
import type { Importance } from '../reports/record.ts';
import { describeFailure, type TestResult } from '../reports/result.ts';
import type { StoredRun } from '../reports/run-file.ts';
import { printable } from '../reports/text.ts';
import { findTicket } from '../reports/tickets.ts';

const SEVERITY: Record<Importance, string> = {
  low: 'minor',
  medium: 'normal',
  high: 'critical',
  critical: 'blocker',
};
const STATE = { passed: 'pass', failed: 'fail', skipped: 'skip', 'known-bug': 'skip' } as const;
const TREE_LABELS = ['parentSuite', 'suite', 'subSuite'];
const ONE_SHORT_LINE = /^[^\n]{0,200}\n?$/;

type Trackers = Readonly<Record<string, string>>;

/** Returns a function that writes a test's Allure result into the artifacts folder. */
export function allureWriter(run: StoredRun, root: string, trackers: Trackers): AllureWriter {
  const resultsDir = join(run.artifactsDir, ALLURE_FOLDER);
  mkdirSync(resultsDir, { recursive: true });
  const report = allureVitest(resultsDir);

  return (test, source) => {
    const messages = [
      metadata(test, source),
      ...test.tickets.flatMap((ticket) => ticketMessages(ticket, trackers)),
      ...(test.commands ?? []).flatMap(commandStep),
      ...artifactAttachments(test, run.artifactsDir),
    ];
    const result = {
      state: STATE[test.outcome],
      startTime: test.startedAt,
      duration: test.durationMs,
      errors: test.failures,
    };
    report(
      { filepath: resolve(root, test.file), titles: test.titles.map(printable), messages, result },
      fileWriter(resultsDir, run.header.id, test),
    );
  };
}

function metadata(test: TestResult, source: string | null): RuntimeMessage {
  const tags = [test.topology, test.tier === null ? null : `tier ${test.tier}`, test.knownBug && 'known bug'];
  const labels: Label[] = [
    { name: 'severity', value: SEVERITY[test.importance] },
    ...tags.flatMap((value) => (value ? [{ name: 'tag', value }] : [])),
  ];
  const parameters = [
    // A parameter is part of a result's identity, so a second distro does not count as a retry.
    { name: 'distro', value: test.distro },
    ...(test.rerun === undefined ? [] : [{ name: 'rerun', value: test.rerun, excluded: true }]),
    ...(source === null ? [] : [{ name: 'source', value: printable(source), excluded: true }]),
    ...(test.notes ?? []).map((note, index) => ({
      name: `note ${index + 1}`,
      value: printable(note),
      excluded: true,
    })),
  ];
  return { type: 'metadata', data: { labels, parameters } };
}

// The page groups tests by distro, file and describe.
function treeLabels({ distro, file, titles }: TestResult): Label[] {
  const values = [distro, file, titles.slice(0, -1).join(' > ')];
  return TREE_LABELS.map((name, level) => ({ name, value: printable(values[level] ?? '') })).filter(
    ({ value }) => value !== '',
  );
}

function ticketMessages(name: string, trackers: Trackers): RuntimeMessage[] {
  const source = findTicket(name, trackers);
  if (source === null) return [];
  const link: RuntimeMessage = {
    type: 'metadata',
    data: { links: [{ type: 'issue', name, url: source.url }] },
  };
  return source.text === null ? [link] : [link, textAttachment(name, source.text)];
}

function textAttachment(name: string, content: string): RuntimeMessage {
  return {
    type: 'attachment_content',
    data: { name, content, encoding: 'utf8', contentType: 'text/plain', fileExtension: '.txt' },
  };
}

function commandStep(command: LoggedCommand): RuntimeMessage[] {
  const streams = commandStreams(command);
  const short = streams.filter(([, text]) => ONE_SHORT_LINE.test(text));
  const long = streams.filter((stream) => !short.includes(stream));
  const parameters = [['result', commandOutcome(command)], ...short].map(([name = '', value = '']) => ({
    name,
    value: value.trimEnd(),
  }));
  const status = stepStatus(command);
  return [
    { type: 'step_start', data: { name: commandTitle(command), start: command.startedAt } },
    { type: 'step_metadata', data: { parameters } },
    ...long.map(([name, content]) => textAttachment(name, content)),
    { type: 'step_stop', data: { status, stop: command.startedAt + Math.round(command.durationMs) } },
  ];
}

// A status other than 0 is often what the test wants, so only a crash or the lack of a status is marked.
function stepStatus({ crash, signal, exitCode, timedOut, error }: LoggedCommand): Status {
  if (crash !== undefined || (signal !== null && !timedOut)) return Status.FAILED;
  return exitCode === null || error !== undefined ? Status.BROKEN : Status.PASSED;
}

// Files from a host are attached as plain text, so that the page never runs HTML from one.
function artifactAttachments({ artifacts }: TestResult, artifactsDir: string): RuntimeMessage[] {
  return (artifacts?.files ?? []).map((name) => {
    const isArchive = ['.gz', '.tar', '.xz', '.zip'].includes(extname(name));
    const path = resolve(artifactsDir, artifacts?.folder ?? '', name);
    const contentType = isArchive ? 'application/octet-stream' : 'text/plain';
    return {
      type: 'attachment_path',
      data: { name, path, contentType, fileExtension: isArchive ? '.bin' : '.txt' },
    };
  });
}

function explanation(test: TestResult): { message: string; trace: string } | null {
  const { knownBug, failures, reason } = test;
  if (failures[0]) return { message: failures[0].message, trace: failures.map(describeFailure).join('\n\n') };
  if (knownBug?.outcome === 'fixed')
    return { message: `Known bug ${knownBug.ticket} no longer shows.`, trace: '' };
  return reason === null ? null : { message: reason, trace: knownBug?.failure ?? '' };
}

// Unlike Allure's own writer, this one names files after their run and does not wait for the disk.
function fileWriter(folder: string, runId: string, test: TestResult): Writer {
  const withRunId = (name: string): string => `${runId}-${name}`;
  const unused = (): void => {};
  return {
    writeAttachment: (name, content) => writeFileSync(join(folder, withRunId(name)), content),
    writeAttachmentFromPath: (name, from) => copyFileSync(from, join(folder, withRunId(name))),
    writeResult(result) {
      for (const { attachments } of [result, ...result.steps]) {
        for (const attachment of attachments) attachment.source = withRunId(attachment.source);
      }
      // Allure guesses from the error's text, and takes a custom matcher's failure for a broken test.
      if (test.outcome === 'failed') result.status = test.infrastructure ? Status.BROKEN : Status.FAILED;
      const details = explanation(test);
      if (details)
        result.statusDetails = { message: printable(details.message), trace: printable(details.trace) };
      result.labels = [
        ...result.labels.filter(({ name }) => !TREE_LABELS.includes(name)),
        ...treeLabels(test),
      ];
      result.titlePath = [test.distro, test.file, ...test.titles.slice(0, -1).map(printable)];
      writeFileSync(join(folder, withRunId(`${result.uuid}-result.json`)), JSON.stringify(result));
    },
    writeGroup: unused,
    writeGlobals: unused,
    writeEnvironmentInfo: unused,
    writeCategoriesDefinitions: unused,
  };
}
