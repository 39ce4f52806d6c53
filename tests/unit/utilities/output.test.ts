import { expect, test } from 'vitest';
import { isWorrying, parseSyslogLine } from '../../../framework/utilities/syslog.ts';
import { parseId } from '../../../framework/utilities/tools.ts';

test('id: groups without a name, spaces, commas and an SELinux context', () => {
  expect(parseId('uid=7(a b) gid=9 groups=9,10(x,2),11(w) context=u:r:t:s0')).toEqual({
    uid: 7,
    user: 'a b',
    gid: 9,
    group: null,
    groups: [
      { gid: 9, name: null },
      { gid: 10, name: 'x,2' },
      { gid: 11, name: 'w' },
    ],
  });
  expect(parseId('uid=7(a) gid=9(x(y),2) groups=9(x(y),2)')).toBeNull();
  expect(parseId('')).toBeNull();
});

test.for([
  ['Dec  1 05:59:16 client useradd[12]: new user: name=a', 'useradd', 12, 'new user: name=a'],
  ['Dec 21 05:59:16 client authpriv.info useradd[12]: new user: name=a', 'useradd', 12, 'new user: name=a'],
  ['2026-12-21T05:59:16.1+00:00 client su: (to a) root on none', 'su', null, '(to a) root on none'],
  ['Dec 21 05:59:16 client mkfs.ext: done', 'mkfs.ext', null, 'done'],
  ['a line of no known form', '', null, 'a line of no known form'],
] as const)('syslog: %s', ([text, program, pid, message]) => {
  expect(parseSyslogLine(text)).toEqual({ program, pid, message, text });
});

test.for([
  ['Dec  1 05:59:16 client authpriv.err useradd[12]: failed', true],
  ['Dec  1 05:59:16 client auth.warning useradd[12]: failed', true],
  ['Dec  1 05:59:16 client useradd[12]: auth.err ', false],
  ['Dec 21 05:59:16 client authpriv.warn useradd[12]: failed', true],
  ['Dec 21 05:59:16 client authpriv.notice useradd[12]: done', false],
] as const)('the level of %s', ([line, worrying]) => {
  expect(isWorrying(line)).toBe(worrying);
});
