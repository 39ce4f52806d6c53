import { expect, test } from 'vitest';
import { resolveMarkers } from '../../../framework/runner/markers.ts';
import { isSelected } from '../../../framework/runner/selection.ts';
import { BUILT_IN_TRACKERS, defaultSettings } from '../../../framework/runner/settings.ts';

const resolve = (...layers: object[]) => resolveMarkers(layers, BUILT_IN_TRACKERS);

test('lists add up, and of the other markers the nearest counts', () => {
  const knownBug = { ticket: 'bz#3', versions: '<4.18.0' };
  const outer = { tier: 1, importance: 'high', tickets: ['gh#1'], requires: 'pam', knownBug };
  expect(
    resolve(outer, { tier: 0, tickets: ['gh#2', 'gh#1'], requires: ['subids'], knownBug, timeout: 5 }),
  ).toEqual({
    tier: 0,
    importance: 'high',
    tickets: ['gh#1', 'gh#2', 'bz#3'],
    requires: ['pam', 'subids'],
    knownBugs: [knownBug],
    isolation: null,
    preferredTopology: null,
  });
});

test.for([
  [{ ticket: 'gh#1' }, 'Did you mean tickets?'],
  [{ tier: '0' }, "not '0'"],
  [{ importance: 'High' }, 'Did you mean high?'],
  [{ tickets: 'gh#1' }, 'must be a list'],
  [{ tickets: [835] }, 'such as gh#835'],
  [{ tickets: ['jiar#A-1'] }, 'Did you mean jira#A-1?'],
  [{ requires: [''] }, 'requires takes a name'],
  [{ knownBug: 'gh#1' }, 'knownBug must be like'],
  [{ knownBug: { ticket: 'gh#1', version: '<5' } }, 'Did you mean versions?'],
  [{ knownBug: { ticket: 'gh#1', versions: 'old' } }, 'must be a range'],
  [{ knownBug: { ticket: 'gh#1', versions: '<5', unless: 'deb' } }, 'must be a RegExp'],
] as const)('%j is refused', ([options, message]) => {
  expect(() => resolve(options)).toThrow(message);
});

test('a test with no tier passes no tier filter, and leaving a topology out wins', () => {
  const all = defaultSettings('/').selection;
  const record = { topology: 'client', tier: null, importance: 'medium', tickets: [] } as const;
  expect(isSelected(record, all)).toBe(true);
  expect(isSelected(record, { ...all, tiers: [0, 1, 2] })).toBe(false);
  expect(isSelected(record, { ...all, topologies: ['client'], notTopologies: ['client'] })).toBe(false);
});
