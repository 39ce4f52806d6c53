import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Accounts, parseLoginDefs, parseUseraddDefaults } from '../../../framework/accounts/index.ts';
import { LOGIN_DEFS_SYNTAX } from '../../../framework/accounts/settings.ts';
import { replaceSettings } from '../../../framework/utilities/config-layers.ts';
import { seeded } from './arbitraries.ts';

test('login.defs is read as shadow reads it', () => {
  const text =
    '#UID_MIN 1\n  UID_MIN\t 5 \nUID_MIN 6\nBARE\nQUOTED "a b" c\nEMPTY ""\nENV_PATH PATH=/bin # kept';

  expect(parseLoginDefs(text)).toEqual({
    UID_MIN: '6',
    QUOTED: 'a b',
    EMPTY: '',
    ENV_PATH: 'PATH=/bin # kept',
  });
});

test('the useradd defaults are read as useradd reads them', () => {
  expect(parseUseraddDefaults('# SHELL=a\nSHELL=b=c\nEXPIRE=\nHOME = /x\n')).toEqual({
    SHELL: 'b=c',
    EXPIRE: '',
  });
});

test('a byte-order mark and CRLF change no setting, and other encodings are named', () => {
  expect(parseLoginDefs('\ufeffA 1\r\nB 2\r\n')).toEqual({ A: '1', B: '2' });
  expect(parseUseraddDefaults('\ufeffA=1\r\nB=\r\n')).toEqual({ A: '1', B: '' });
  expect(() => parseLoginDefs(Buffer.from('A 1\n', 'utf16le').toString())).toThrow(/line 1: .*UTF-16/);
  expect(() => parseLoginDefs('A 1\rB 2\r')).toThrow('LF line ends');
});

test('numbers are octal after 0 and hexadecimal after 0x, and a bad one gives the built-in value', () => {
  const { policy } = new Accounts({
    loginDefs: 'UMASK 027\nUID_MIN 0x800\nGID_MIN many\nPASS_MAX_DAYS -1\nPASS_MIN_DAYS 0',
  });

  expect(policy).toMatchObject({
    homeMode: 0o750,
    uidMin: 2048,
    sysUidMax: 2047,
    gidMin: 1000,
    maxDays: null,
    minDays: 0,
    warnDays: null,
  });
});

test('an edit sets its key and leaves every other line alone', () => {
  const line = fc.constantFrom('A 1', ' A\t2\r', '\ufeffA 3', 'AB 4', '#A 5', '', 'B "6"');
  fc.assert(
    fc.property(fc.array(line), (lines) => {
      const text = lines.map((each) => `${each}\n`).join('');
      const edited = replaceSettings(LOGIN_DEFS_SYNTAX, text, ['A'], ['A 9'], 'login.defs');
      expect(parseLoginDefs(edited)).toEqual({ ...parseLoginDefs(text), A: '9' });
      expect(edited.split('\n')).toEqual([...lines.filter((each) => !/[123]/.test(each)), 'A 9', '']);
    }),
    seeded,
  );
});
