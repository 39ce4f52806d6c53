import { expect, test } from 'vitest';
import { checkStrayChanges } from '../../../framework/roles/shadow/guard.ts';
import { parseInstallation } from '../../../framework/roles/shadow/installation.ts';

test.for([
  ['1:4.13+dfsg1-1+deb12u1', '4.13.0'],
  ['1:4.17.4-2', '4.17.4'],
  ['4.18.0-r0', '4.18.0'],
  ['4.18.0-3.fc43', '4.18.0'],
])('the package %s is shadow %s', ([packageVersion, version]) => {
  expect(parseInstallation(`version ${packageVersion}\n`)).toMatchObject({ version, packageVersion });
});

test("an image's own word wins over the package manager's", () => {
  const packaged = 'version 4.13\nprogram /usr/sbin/useradd\nprogram /usr/share/man/su.1\n';

  expect(parseInstallation(packaged).programs).toEqual(new Set(['useradd']));
  expect(
    parseInstallation(`stated-version 4.19.0-rc1\r\nstated-program su\r\nstated-program \n${packaged}`),
  ).toMatchObject({
    version: '4.19.0',
    programs: new Set(['su']),
  });
  expect(parseInstallation('')).toMatchObject({ version: null, programs: null });
});

test('the guard allows what any of the programs may change, and names the rest', () => {
  const changed = ['/etc/group', '/etc/shadow', '/etc/passwd-', '/home/a'];

  expect(() => checkStrayChanges(new Set(['groupadd', 'chage']), changed)).not.toThrow();
  expect(() => checkStrayChanges(new Set(['groupadd']), changed)).toThrow(
    '/etc/shadow changed, but the test ran only groupadd, which may change group, gshadow.',
  );
  expect(() => checkStrayChanges(new Set(), changed)).toThrow('ran no shadow program');
});
